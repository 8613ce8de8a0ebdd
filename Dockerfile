FROM node:24-bookworm-slim AS build
WORKDIR /source
COPY . .
# `npm pack` builds the app. On this version of Node, no package needs a compiler or its install script.
RUN npm ci --include=dev --ignore-scripts && npm pack \
  && npm install --global --ignore-scripts --prefix /opt/infoagg ./information-aggregator-*.tgz

FROM node:24-bookworm-slim
COPY --from=build /opt/infoagg /opt/infoagg
ENV PATH=/opt/infoagg/bin:$PATH INFOAGG_HOST=0.0.0.0 INFOAGG_DATA_DIR=/data
RUN install --directory --owner node --mode 700 /data /data/plugins
USER node
VOLUME /data
EXPOSE 3000
HEALTHCHECK CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.PORT ?? 3000}/healthz`).then(({ ok }) => process.exit(ok ? 0 : 1))"]
CMD ["infoagg", "serve"]
