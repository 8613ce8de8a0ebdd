# One web node, two workers and PostgreSQL. See docs/scaling.md.
x-node: &node
  build: .
  init: true
  restart: unless-stopped
  depends_on:
    postgres: { condition: service_healthy }
  volumes:
    - plugins:/data/plugins

x-settings: &settings
  DATABASE_URL: postgresql://infoagg:${POSTGRES_PASSWORD:?Set it in .env}@postgres/infoagg
  INFOAGG_SECRET: ${INFOAGG_SECRET:?Set it in .env}
  INFOAGG_PUBLIC_URL: ${INFOAGG_PUBLIC_URL:-http://localhost:3000}

services:
  web:
    <<: *node
    environment:
      <<: *settings
      INFOAGG_ROLE: web
    ports:
      - 127.0.0.1:3000:3000

  worker:
    <<: *node
    environment:
      <<: *settings
      INFOAGG_ROLE: worker
    deploy:
      replicas: 2

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: infoagg
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it in .env}
    healthcheck:
      test: pg_isready --host 127.0.0.1 --username infoagg
      interval: 2s
    volumes:
      - database:/var/lib/postgresql/data

volumes:
  database:
  plugins:
