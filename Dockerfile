# The full image has the compiler that the SQLite addon needs where there is no prebuilt one.
FROM node:22-bookworm AS build
WORKDIR /source
COPY . .
RUN npm ci --include=dev --ignore-scripts && npm run build && npm pack --ignore-scripts \
  && npm install --global --prefix /opt/infoagg ./information-aggregator-*.tgz

FROM node:22-bookworm-slim
COPY --from=build /opt/infoagg /opt/infoagg
ENV PATH=/opt/infoagg/bin:$PATH INFOAGG_HOST=0.0.0.0 INFOAGG_DATA_DIR=/data
RUN install --directory --owner node --mode 700 /data /data/plugins
USER node
VOLUME /data
EXPOSE 3000
HEALTHCHECK CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.PORT ?? 3000}/healthz`).then(({ ok }) => process.exit(ok ? 0 : 1))"]
CMD ["infoagg", "serve"]
