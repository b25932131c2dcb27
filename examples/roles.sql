-- A database, and two roles that are no superusers. Run it with psql 15 or later, as the server's admin.
\getenv owner_password DB_OWNER_PASSWORD
\getenv app_password DB_APP_PASSWORD

-- Lintel and your migrations connect as this role, which owns the tables.
-- It is not named lintel, because Postgres puts a role's new tables in the schema of the same name.
CREATE ROLE app_owner LOGIN PASSWORD :'owner_password';
-- An admin who is no superuser can give a database only to a role of their own.
GRANT app_owner TO CURRENT_USER;
CREATE DATABASE app OWNER app_owner;

-- Your application connects as this one. Give it to `lintel policy rls --role`.
CREATE ROLE app_user LOGIN PASSWORD :'app_password';
\connect app
ALTER DEFAULT PRIVILEGES FOR ROLE app_owner IN SCHEMA public GRANT SELECT, INSERT, UPDATE, DELETE ON TABLES TO app_user;
ALTER DEFAULT PRIVILEGES FOR ROLE app_owner IN SCHEMA public GRANT USAGE ON SEQUENCES TO app_user;
