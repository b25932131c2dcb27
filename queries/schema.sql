-- name: SchemaExists :one
SELECT (to_regnamespace('lintel') IS NOT NULL)::boolean;

-- name: SchemaCreate :exec
CREATE SCHEMA lintel;

-- name: SchemaHasPublicFunctions :one
SELECT EXISTS (
    SELECT FROM pg_catalog.pg_proc p
    WHERE p.pronamespace = to_regnamespace('lintel') AND p.proname <> 'row_keys' AND has_function_privilege('public', p.oid, 'EXECUTE'))::boolean;

-- name: SchemaCloseFunctions :exec
DO $$ BEGIN
    REVOKE EXECUTE ON ALL FUNCTIONS IN SCHEMA lintel FROM PUBLIC;
    GRANT EXECUTE ON FUNCTION lintel.row_keys TO PUBLIC;
END $$;
