# `lintel serve` and its Postgres. Put the settings in a file named .env, and run `docker compose up`.
# Your application connects to the database app as app_user. examples/roles.sql makes the roles, on the first start only.
# The tests run that script and check these settings, but no test starts the containers.
services:
  lintel:
    build: .
    ports: ["127.0.0.1:8080:8080"]
    env_file: .env
    environment:
      DATABASE_URL: postgres://app_owner:${DB_OWNER_PASSWORD}@postgres/app
      LINTEL_SECRET: ${LINTEL_SECRET:?make one with openssl rand -hex 32}
      CLERK_PUBLISHABLE_KEY: ${CLERK_PUBLISHABLE_KEY:?copy it from the Clerk dashboard}
      CLERK_SECRET_KEY: ${CLERK_SECRET_KEY:?copy it from the Clerk dashboard}
    stop_grace_period: 40s
    depends_on:
      postgres: {condition: service_healthy}

  postgres:
    image: postgres:17
    environment:
      # This is the superuser's, whom row-level security does not hold. Nothing else should connect with it.
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?make one with openssl rand -hex 16}
      DB_OWNER_PASSWORD: ${DB_OWNER_PASSWORD:?make one with openssl rand -hex 16}
      DB_APP_PASSWORD: ${DB_APP_PASSWORD:?make one with openssl rand -hex 16}
    volumes:
      - postgres:/var/lib/postgresql/data
      - ./examples/roles.sql:/docker-entrypoint-initdb.d/roles.sql:ro
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, postgres]
      interval: 2s
      retries: 30

volumes:
  postgres:
