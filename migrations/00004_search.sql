-- +goose Up

-- Search finds its text anywhere in a name or an address, which only an index of trigrams can serve.
-- An adopter's own pg_trgm is used wherever it is. A new one goes in public, where their migrations will look for it,
-- since a database can have it only once. Where it cannot be had, search gives the same answers by reading every row.
-- +goose StatementBegin
DO $$
DECLARE
    home text;
BEGIN
    CREATE EXTENSION IF NOT EXISTS pg_trgm SCHEMA public;
    SELECT extnamespace::regnamespace INTO home FROM pg_extension WHERE extname = 'pg_trgm';
    EXECUTE format('CREATE INDEX users_search ON lintel.users USING gin (searched %1$s.gin_trgm_ops)', home);
    EXECUTE format('CREATE INDEX orgs_search ON lintel.orgs USING gin (name %1$s.gin_trgm_ops, slug %1$s.gin_trgm_ops)', home);
EXCEPTION WHEN insufficient_privilege OR feature_not_supported OR undefined_file OR invalid_schema_name THEN
    RAISE WARNING 'Lintel''s search will have no index, because pg_trgm cannot be used: %', SQLERRM;
END $$;
-- +goose StatementEnd
