# `lintel serve` and its Postgres. Put the settings in a file named .env, and run `docker compose up`.
# Not tested: no container engine was at hand.
services:
  lintel:
    build: .
    ports: ["127.0.0.1:8080:8080"]
    env_file: .env
    environment:
      DATABASE_URL: postgres://lintel:${POSTGRES_PASSWORD}@postgres/lintel
      LINTEL_SECRET: ${LINTEL_SECRET:?make one with openssl rand -hex 32}
      CLERK_PUBLISHABLE_KEY: ${CLERK_PUBLISHABLE_KEY:?copy it from the Clerk dashboard}
      CLERK_SECRET_KEY: ${CLERK_SECRET_KEY:?copy it from the Clerk dashboard}
    stop_grace_period: 40s
    depends_on:
      postgres: {condition: service_healthy}

  postgres:
    image: postgres:17
    environment:
      POSTGRES_USER: lintel
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?make one with openssl rand -hex 16}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, lintel]
      interval: 2s
      retries: 30

volumes:
  postgres:
