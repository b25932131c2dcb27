-- Written by `lintel policy rls`. Run it in one transaction. It is safe to run again.
ALTER TABLE "quotes" ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;

DROP POLICY IF EXISTS "lintel_select" ON "quotes";
CREATE POLICY "lintel_select" ON "quotes" FOR SELECT
USING (CASE WHEN lintel.plan_for_all('quotes.read') THEN (
    (SELECT lintel.permitted_everywhere('quotes.read'))
    OR CASE WHEN "org_id" IS NULL THEN '00000000-0000-0000-0000-000000000000'::uuid ELSE coalesce(nullif("org_id", '00000000-0000-0000-0000-000000000000'::uuid), 'ffffffff-ffff-ffff-ffff-ffffffffffff'::uuid) END = ANY ((SELECT lintel.permitted_orgs('quotes.read'))::uuid[])
    OR "created_by" = (SELECT lintel.user_id()) AND (
        (SELECT lintel.permitted_everywhere('quotes.read:own'))
        OR CASE WHEN "org_id" IS NULL THEN '00000000-0000-0000-0000-000000000000'::uuid ELSE coalesce(nullif("org_id", '00000000-0000-0000-0000-000000000000'::uuid), 'ffffffff-ffff-ffff-ffff-ffffffffffff'::uuid) END = ANY ((SELECT lintel.permitted_orgs('quotes.read:own'))::uuid[]))
) ELSE (
    CASE WHEN "org_id" IS NULL THEN '00000000-0000-0000-0000-000000000000'::uuid ELSE coalesce(nullif("org_id", '00000000-0000-0000-0000-000000000000'::uuid), 'ffffffff-ffff-ffff-ffff-ffffffffffff'::uuid) END = ANY ((SELECT lintel.permitted_orgs('quotes.read'))::uuid[])
        AND ("org_id" IS NULL) BETWEEN (SELECT false) AND true
    OR CASE WHEN "org_id" IS NULL THEN '00000000-0000-0000-0000-000000000000'::uuid ELSE coalesce(nullif("org_id", '00000000-0000-0000-0000-000000000000'::uuid), 'ffffffff-ffff-ffff-ffff-ffffffffffff'::uuid) END BETWEEN (SELECT '00000000-0000-0000-0000-000000000000'::uuid WHERE lintel.permitted_everywhere('quotes.read')) AND 'ffffffff-ffff-ffff-ffff-ffffffffffff'::uuid
        AND ("org_id" IS NULL) BETWEEN (SELECT false) AND true
    OR "created_by" = (SELECT lintel.user_id()) AND (
        (SELECT lintel.permitted_everywhere('quotes.read:own'))
        OR CASE WHEN "org_id" IS NULL THEN '00000000-0000-0000-0000-000000000000'::uuid ELSE coalesce(nullif("org_id", '00000000-0000-0000-0000-000000000000'::uuid), 'ffffffff-ffff-ffff-ffff-ffffffffffff'::uuid) END = ANY ((SELECT lintel.permitted_orgs('quotes.read:own'))::uuid[]))
) END);

DROP POLICY IF EXISTS "lintel_insert" ON "quotes";
CREATE POLICY "lintel_insert" ON "quotes" FOR INSERT
WITH CHECK ((
    (SELECT lintel.permitted_everywhere('quotes.update'))
    OR CASE WHEN "org_id" IS NULL THEN '00000000-0000-0000-0000-000000000000'::uuid ELSE coalesce(nullif("org_id", '00000000-0000-0000-0000-000000000000'::uuid), 'ffffffff-ffff-ffff-ffff-ffffffffffff'::uuid) END = ANY ((SELECT lintel.permitted_orgs('quotes.update'))::uuid[])
    OR "created_by" = (SELECT lintel.user_id()) AND (
        (SELECT lintel.permitted_everywhere('quotes.update:own'))
        OR CASE WHEN "org_id" IS NULL THEN '00000000-0000-0000-0000-000000000000'::uuid ELSE coalesce(nullif("org_id", '00000000-0000-0000-0000-000000000000'::uuid), 'ffffffff-ffff-ffff-ffff-ffffffffffff'::uuid) END = ANY ((SELECT lintel.permitted_orgs('quotes.update:own'))::uuid[]))
));

DROP POLICY IF EXISTS "lintel_update" ON "quotes";
CREATE POLICY "lintel_update" ON "quotes" FOR UPDATE
USING ((
    (SELECT lintel.permitted_everywhere('quotes.update'))
    OR CASE WHEN "org_id" IS NULL THEN '00000000-0000-0000-0000-000000000000'::uuid ELSE coalesce(nullif("org_id", '00000000-0000-0000-0000-000000000000'::uuid), 'ffffffff-ffff-ffff-ffff-ffffffffffff'::uuid) END = ANY ((SELECT lintel.permitted_orgs('quotes.update'))::uuid[])
    OR "created_by" = (SELECT lintel.user_id()) AND (
        (SELECT lintel.permitted_everywhere('quotes.update:own'))
        OR CASE WHEN "org_id" IS NULL THEN '00000000-0000-0000-0000-000000000000'::uuid ELSE coalesce(nullif("org_id", '00000000-0000-0000-0000-000000000000'::uuid), 'ffffffff-ffff-ffff-ffff-ffffffffffff'::uuid) END = ANY ((SELECT lintel.permitted_orgs('quotes.update:own'))::uuid[]))
) AND (
    (SELECT lintel.permitted_everywhere('quotes.read'))
    OR CASE WHEN "org_id" IS NULL THEN '00000000-0000-0000-0000-000000000000'::uuid ELSE coalesce(nullif("org_id", '00000000-0000-0000-0000-000000000000'::uuid), 'ffffffff-ffff-ffff-ffff-ffffffffffff'::uuid) END = ANY ((SELECT lintel.permitted_orgs('quotes.read'))::uuid[])
    OR "created_by" = (SELECT lintel.user_id()) AND (
        (SELECT lintel.permitted_everywhere('quotes.read:own'))
        OR CASE WHEN "org_id" IS NULL THEN '00000000-0000-0000-0000-000000000000'::uuid ELSE coalesce(nullif("org_id", '00000000-0000-0000-0000-000000000000'::uuid), 'ffffffff-ffff-ffff-ffff-ffffffffffff'::uuid) END = ANY ((SELECT lintel.permitted_orgs('quotes.read:own'))::uuid[]))
))
WITH CHECK ((
    (SELECT lintel.permitted_everywhere('quotes.update'))
    OR CASE WHEN "org_id" IS NULL THEN '00000000-0000-0000-0000-000000000000'::uuid ELSE coalesce(nullif("org_id", '00000000-0000-0000-0000-000000000000'::uuid), 'ffffffff-ffff-ffff-ffff-ffffffffffff'::uuid) END = ANY ((SELECT lintel.permitted_orgs('quotes.update'))::uuid[])
    OR "created_by" = (SELECT lintel.user_id()) AND (
        (SELECT lintel.permitted_everywhere('quotes.update:own'))
        OR CASE WHEN "org_id" IS NULL THEN '00000000-0000-0000-0000-000000000000'::uuid ELSE coalesce(nullif("org_id", '00000000-0000-0000-0000-000000000000'::uuid), 'ffffffff-ffff-ffff-ffff-ffffffffffff'::uuid) END = ANY ((SELECT lintel.permitted_orgs('quotes.update:own'))::uuid[]))
) AND (
    (SELECT lintel.permitted_everywhere('quotes.read'))
    OR CASE WHEN "org_id" IS NULL THEN '00000000-0000-0000-0000-000000000000'::uuid ELSE coalesce(nullif("org_id", '00000000-0000-0000-0000-000000000000'::uuid), 'ffffffff-ffff-ffff-ffff-ffffffffffff'::uuid) END = ANY ((SELECT lintel.permitted_orgs('quotes.read'))::uuid[])
    OR "created_by" = (SELECT lintel.user_id()) AND (
        (SELECT lintel.permitted_everywhere('quotes.read:own'))
        OR CASE WHEN "org_id" IS NULL THEN '00000000-0000-0000-0000-000000000000'::uuid ELSE coalesce(nullif("org_id", '00000000-0000-0000-0000-000000000000'::uuid), 'ffffffff-ffff-ffff-ffff-ffffffffffff'::uuid) END = ANY ((SELECT lintel.permitted_orgs('quotes.read:own'))::uuid[]))
));

DROP POLICY IF EXISTS "lintel_delete" ON "quotes";
CREATE POLICY "lintel_delete" ON "quotes" FOR DELETE
USING ((
    (SELECT lintel.permitted_everywhere('quotes.update'))
    OR CASE WHEN "org_id" IS NULL THEN '00000000-0000-0000-0000-000000000000'::uuid ELSE coalesce(nullif("org_id", '00000000-0000-0000-0000-000000000000'::uuid), 'ffffffff-ffff-ffff-ffff-ffffffffffff'::uuid) END = ANY ((SELECT lintel.permitted_orgs('quotes.update'))::uuid[])
    OR "created_by" = (SELECT lintel.user_id()) AND (
        (SELECT lintel.permitted_everywhere('quotes.update:own'))
        OR CASE WHEN "org_id" IS NULL THEN '00000000-0000-0000-0000-000000000000'::uuid ELSE coalesce(nullif("org_id", '00000000-0000-0000-0000-000000000000'::uuid), 'ffffffff-ffff-ffff-ffff-ffffffffffff'::uuid) END = ANY ((SELECT lintel.permitted_orgs('quotes.update:own'))::uuid[]))
) AND (
    (SELECT lintel.permitted_everywhere('quotes.read'))
    OR CASE WHEN "org_id" IS NULL THEN '00000000-0000-0000-0000-000000000000'::uuid ELSE coalesce(nullif("org_id", '00000000-0000-0000-0000-000000000000'::uuid), 'ffffffff-ffff-ffff-ffff-ffffffffffff'::uuid) END = ANY ((SELECT lintel.permitted_orgs('quotes.read'))::uuid[])
    OR "created_by" = (SELECT lintel.user_id()) AND (
        (SELECT lintel.permitted_everywhere('quotes.read:own'))
        OR CASE WHEN "org_id" IS NULL THEN '00000000-0000-0000-0000-000000000000'::uuid ELSE coalesce(nullif("org_id", '00000000-0000-0000-0000-000000000000'::uuid), 'ffffffff-ffff-ffff-ffff-ffffffffffff'::uuid) END = ANY ((SELECT lintel.permitted_orgs('quotes.read:own'))::uuid[]))
));

-- What the policies find a caller's rows by. On a large table, build these CONCURRENTLY beforehand.
CREATE INDEX IF NOT EXISTS "quotes_lintel_50c2a7f8" ON "quotes" ((CASE WHEN "org_id" IS NULL THEN '00000000-0000-0000-0000-000000000000'::uuid ELSE coalesce(nullif("org_id", '00000000-0000-0000-0000-000000000000'::uuid), 'ffffffff-ffff-ffff-ffff-ffffffffffff'::uuid) END), ("org_id" IS NULL));
CREATE INDEX IF NOT EXISTS "quotes_lintel_1649099f" ON "quotes" ("created_by");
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
    lintel.plan_for_all(text)
TO "quotes_app";
