-- The application's own table, and the role that it connects as.
CREATE TABLE quotes (
    id          bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    -- Null for a quote that belongs to no team account.
    org_id      uuid,
    created_by  uuid NOT NULL DEFAULT lintel.user_id(),
    customer    text NOT NULL,
    total_cents bigint NOT NULL DEFAULT 0
);
CREATE INDEX quotes_of_org ON quotes (org_id, id);
CREATE INDEX quotes_of_creator ON quotes (created_by, id);

-- Roles belong to the whole server, so it may be there already.
DO $$ BEGIN
    CREATE ROLE quotes_app;
EXCEPTION WHEN duplicate_object OR unique_violation THEN
END $$;
-- Not TRUNCATE, which row-level security does not stop.
GRANT SELECT, INSERT, UPDATE, DELETE ON quotes TO quotes_app;
