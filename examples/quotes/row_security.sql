-- Written by `lintel policy rls`. Run it in one transaction. It is safe to run again.
ALTER TABLE "quotes" ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;

DROP POLICY IF EXISTS "lintel_select" ON "quotes";
CREATE POLICY "lintel_select" ON "quotes" FOR SELECT
USING (CASE WHEN lintel.test_each_row('quotes.read', 'org_id', true) THEN (
    coalesce(ARRAY['ffffffff-ffff-ffff-ffff-ffffffffffff',
            CASE WHEN "org_id" IS NULL THEN '00000000-0000-0000-0000-000000000000' ELSE nullif("org_id", '00000000-0000-0000-0000-000000000000') END]
        && (SELECT lintel.caller_scopes('quotes.read')), false)
    OR "created_by" = (SELECT lintel.user_id()) AND (
        lintel.row_keys("org_id"::text, "created_by"::text) COLLATE "C" && (SELECT lintel.caller_keys('quotes.read', false)))
) ELSE (
    lintel.row_keys("org_id"::text, "created_by"::text) COLLATE "C" && (SELECT lintel.caller_keys('quotes.read', false))
    AND lintel.row_keys("org_id"::text, "created_by"::text) COLLATE "C" @> (SELECT '{}'::text[])
) END);

DROP POLICY IF EXISTS "lintel_insert" ON "quotes";
CREATE POLICY "lintel_insert" ON "quotes" FOR INSERT
WITH CHECK (lintel.row_keys("org_id"::text, "created_by"::text) COLLATE "C" && (SELECT lintel.caller_keys('quotes.create', false)));

DROP POLICY IF EXISTS "lintel_update" ON "quotes";
CREATE POLICY "lintel_update" ON "quotes" FOR UPDATE
USING (lintel.row_keys("org_id"::text, "created_by"::text) COLLATE "C" && (SELECT lintel.caller_keys('quotes.update', false))
   AND lintel.row_keys("org_id"::text, "created_by"::text) COLLATE "C" && (SELECT lintel.caller_keys('quotes.read', false)))
WITH CHECK (lintel.row_keys("org_id"::text, "created_by"::text) COLLATE "C" && (SELECT lintel.caller_keys('quotes.update', false))
   AND lintel.row_keys("org_id"::text, "created_by"::text) COLLATE "C" && (SELECT lintel.caller_keys('quotes.read', false)));

DROP POLICY IF EXISTS "lintel_delete" ON "quotes";
CREATE POLICY "lintel_delete" ON "quotes" FOR DELETE
USING (lintel.row_keys("org_id"::text, "created_by"::text) COLLATE "C" && (SELECT lintel.caller_keys('quotes.update', false))
   AND lintel.row_keys("org_id"::text, "created_by"::text) COLLATE "C" && (SELECT lintel.caller_keys('quotes.read', false)));

-- What the policies find a caller's rows by. On a large table, build each CONCURRENTLY beforehand.
CREATE INDEX IF NOT EXISTS "quotes_lintel_4f7d05cb" ON "quotes" USING gin (lintel.row_keys("org_id"::text, "created_by"::text) COLLATE "C") WITH (fastupdate = off);
ANALYZE "quotes";

GRANT USAGE ON SCHEMA lintel TO "quotes_app";
GRANT EXECUTE ON FUNCTION
    lintel.identify(text, jsonb),
    lintel.user_id(),
    lintel.clerk_id(),
    lintel.can(text, uuid, text, text, text),
    lintel.permitted_everywhere(text),
    lintel.permitted_orgs(text),
    lintel.permitted_resources(text, text),
    lintel.caller_scopes(text),
    lintel.caller_keys(text, boolean),
    lintel.test_each_row(text, text, boolean)
TO "quotes_app";
