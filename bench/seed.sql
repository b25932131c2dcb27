-- The data, for the number of users in the setting bench.users. Each run of 100,000 users fills 1,000 orgs, which have
-- one owner, four admins, ten managers and 85 members each. So the smaller database is the start of the larger.

-- Foreign keys go unchecked, and indexes that no constraint needs are built afterwards, which is many times quicker.
SET LOCAL session_replication_role = replica;
SET LOCAL maintenance_work_mem = '512MB';
SET LOCAL jit = off;
CREATE TEMP TABLE later AS
SELECT indexrelid::regclass::text AS name, pg_get_indexdef(indexrelid) AS definition FROM pg_index
WHERE NOT indisunique AND indrelid::regclass::text IN ('lintel.users', 'lintel.memberships', 'lintel.grants', 'lintel.audit_events');
DO $$ BEGIN EXECUTE (SELECT string_agg('DROP INDEX ' || name, ';') FROM later); END $$;

-- Ids rise with age, as Lintel's own do.
CREATE FUNCTION pg_temp.id(kind integer, n integer) RETURNS uuid LANGUAGE sql IMMUTABLE
RETURN (lpad(to_hex(kind), 4, '0') || lpad(to_hex(n), 8, '0') || '7000' || left(md5(n::text), 16))::uuid;

-- Names are made of syllables: 400 given names and 8,000 surnames.
CREATE FUNCTION pg_temp.syllable(n integer) RETURNS text LANGUAGE sql IMMUTABLE
RETURN ('{an,bel,cor,da,el,fin,gar,ha,is,jo,kim,lu,mar,no,os,per,ri,son,ta,vic}'::text[])[1 + n % 20];

CREATE TEMP TABLE person AS
SELECT n, pg_temp.id(1, n) AS id, pg_temp.id(2, n / 100000 * 1000 + n % 1000) AS org_id, pg_temp.id(1, n / 100000 * 100000 + n % 1000) AS owner_id,
       pg_temp.syllable(dice) || pg_temp.syllable(dice / 20) AS given,
       pg_temp.syllable(dice / 400) || pg_temp.syllable(dice / 8000) || pg_temp.syllable(dice / 160000) AS surname,
       CASE WHEN n % 100000 < 1000 THEN 'ORG_OWNER' WHEN n % 100000 < 5000 THEN 'ORG_ADMIN'
            WHEN n % 100000 < 15000 THEN 'MANAGER' ELSE 'ORG_MEMBER' END AS role
FROM generate_series(0, current_setting('bench.users')::integer - 1) n, LATERAL (SELECT hashint4(n) & 2147483647 AS dice) d;

INSERT INTO lintel.orgs (id, name, slug)
SELECT pg_temp.id(2, n), 'Org ' || n, 'org-' || n FROM generate_series(0, current_setting('bench.users')::integer / 100 - 1) n;

INSERT INTO lintel.users (id, clerk_id, email, verified_emails, name, clerk_name, clerk_updated_at)
SELECT id, 'user_' || left(md5(n::text), 27), email, ARRAY[email], name, name, now()
FROM person, LATERAL (SELECT given || '.' || surname || n % 997 || '@example.com' AS email, initcap(given || ' ' || surname) AS name) profile;

INSERT INTO lintel.memberships (org_id, user_id) SELECT org_id, id FROM person;

INSERT INTO lintel.grants (user_id, role, org_id)
SELECT id, held.* FROM person, LATERAL (VALUES ('MEMBER', NULL), (role, org_id)) held;

INSERT INTO lintel.audit_events (action, actor_id, target_id, org_id, role, request_id)
SELECT 'member.joined', owner_id, id, org_id, role, left(md5(n::text), 20) FROM person;

-- One of the platform's staff.
INSERT INTO lintel.users (id, clerk_id, clerk_updated_at) VALUES (pg_temp.id(3, 0), 'user_staff', now());
INSERT INTO lintel.grants (user_id, role) VALUES (pg_temp.id(3, 0), 'ADMIN');

-- The extremes, in the larger database only: an org of 100,000 members, a user in 500 orgs, and a folder 32 deep.
DO $$ BEGIN IF current_setting('bench.users')::integer > 100000 THEN
    INSERT INTO lintel.orgs (id, name, slug) VALUES (pg_temp.id(4, 0), 'Giant', 'giant');
    INSERT INTO lintel.users (id, clerk_id, clerk_updated_at, active_org_id)
    VALUES (pg_temp.id(3, 1), 'user_giant', now(), NULL), (pg_temp.id(3, 2), 'user_joiner', now(), pg_temp.id(2, 1000));
    INSERT INTO lintel.grants (user_id, role) VALUES (pg_temp.id(3, 1), 'MEMBER'), (pg_temp.id(3, 2), 'MEMBER');

    WITH joined (user_id, role, org_id) AS (
        SELECT pg_temp.id(3, 1), 'ORG_OWNER', pg_temp.id(4, 0)
        UNION ALL SELECT id, 'ORG_MEMBER', pg_temp.id(4, 0) FROM person WHERE n BETWEEN 500001 AND 599999
        UNION ALL SELECT pg_temp.id(3, 2), 'ORG_MEMBER', pg_temp.id(2, n) FROM generate_series(1000, 1499) n
    ), memberships AS (INSERT INTO lintel.memberships (org_id, user_id) SELECT org_id, user_id FROM joined)
    INSERT INTO lintel.grants (user_id, role, org_id) SELECT * FROM joined;

    INSERT INTO lintel.resources (key, kind, id, org_id, path)
    SELECT pg_temp.id(5, depth), 'folder', 'depth-' || depth, pg_temp.id(2, 1000), ARRAY(SELECT pg_temp.id(5, n) FROM generate_series(1, depth) n)
    FROM generate_series(1, 32) depth;
    INSERT INTO lintel.grants (user_id, role, org_id, resource_key) VALUES (pg_temp.id(3, 2), 'FOLDER_VIEW', pg_temp.id(2, 1000), pg_temp.id(5, 1));
END IF; END $$;

-- The trigger that gives each org its built-in group is off, with the foreign keys.
INSERT INTO lintel.groups (id, org_id, name, path) SELECT id, id, 'Everyone', ARRAY[id] FROM lintel.orgs;

DO $$ BEGIN EXECUTE (SELECT string_agg(definition, ';') FROM later); END $$;
