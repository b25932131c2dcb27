-- For sqlc alone. Lintel makes the schema itself, before the first migration.
CREATE SCHEMA lintel;
