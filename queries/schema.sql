-- name: SchemaExists :one
SELECT (to_regnamespace('lintel') IS NOT NULL)::boolean;

-- name: SchemaCreate :exec
CREATE SCHEMA lintel;
