-- +goose Up

-- The views and functions here are Lintel's own, and no part of its public interface.
-- Each function that returns rows is one STABLE SELECT, which Postgres inlines, so that a page stops at its LIMIT.

-- The database's clock alone decides expiry, so every replica agrees and nothing needs sweeping.
CREATE VIEW lintel.live_grants AS
SELECT user_id, role, org_id, resource_key, expires_at, scope_key
FROM lintel.grants
WHERE expires_at IS NULL OR expires_at > statement_timestamp();

-- live_grants without the shares that a membership left behind when it expired. It is for questions
-- about other people's shares. A user's own are matched with their memberships in Go.
CREATE VIEW lintel.held_grants AS
SELECT g.user_id, g.role, g.org_id, g.resource_key, g.expires_at, g.scope_key
FROM lintel.live_grants g
WHERE g.resource_key IS NULL OR g.org_id IS NULL
   OR (SELECT true FROM lintel.live_grants member WHERE member.user_id = g.user_id AND member.scope_key = g.org_id LIMIT 1);

-- All that a request needs about a user: a row for each platform and org grant, and the policy in force.
-- A membership is joined by the grant's columns alone. By the user's id, Postgres may read all of the org's to find it.
CREATE VIEW lintel.people AS
SELECT u.id, u.clerk_id, u.email, u.verified_emails, u.name, u.image_url, u.suspended, u.banned, u.active_org_id,
       u.created_at, u.deleted_at, (u.clerk_updated_at IS NOT NULL)::boolean AS has_profile,
       g.role, g.org_id, g.expires_at, m.name AS member_name, m.suspended AS member_suspended,
       (SELECT p.id FROM lintel.policies p ORDER BY p.revision DESC LIMIT 1)::uuid AS policy_id
FROM lintel.users u
LEFT JOIN lintel.live_grants g ON g.user_id = u.id AND g.resource_key IS NULL
LEFT JOIN lintel.memberships m ON m.org_id = g.org_id AND m.user_id = g.user_id AND (m.suspended OR m.name IS NOT NULL);

-- The holders that keep_one counts: standing, and suspended nowhere that matters.
CREATE VIEW lintel.keepers AS
SELECT g.user_id, g.role, g.org_id, g.scope_key, coalesce(res.kind, CASE WHEN g.org_id IS NULL THEN 'platform' ELSE 'org' END)::text AS kind
FROM lintel.held_grants g
JOIN lintel.users u ON u.id = g.user_id
LEFT JOIN lintel.memberships m ON m.org_id = g.org_id AND m.user_id = g.user_id
LEFT JOIN lintel.resources res ON res.key = g.resource_key
WHERE g.expires_at IS NULL AND NOT u.suspended AND NOT u.banned AND m.suspended IS NOT TRUE;

-- The users of a higher level on the platform. Above an admin they are few, but a planner that is given a join
-- cannot know it, and may read every grant for a page of fifty. Here it sees the roles' keys.
-- +goose StatementBegin
CREATE FUNCTION lintel.users_above(platform_level integer) RETURNS uuid[]
LANGUAGE plpgsql STABLE PARALLEL SAFE SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    higher CONSTANT text[] := ARRAY(SELECT key FROM lintel.roles WHERE level > platform_level);
BEGIN
    RETURN ARRAY(SELECT user_id FROM lintel.live_grants WHERE scope_key = '00000000-0000-0000-0000-000000000000' AND role = ANY (higher));
END $$;
-- +goose StatementEnd

-- The ceiling on the platform. platform_level is -1 for anyone but a platform admin.
-- +goose StatementBegin
CREATE FUNCTION lintel.visible_users(viewer uuid, platform_level integer)
RETURNS SETOF lintel.users LANGUAGE sql STABLE AS $$
    SELECT u.* FROM lintel.users u
    WHERE u.id = viewer OR platform_level >= 0 AND u.id <> ALL ((SELECT lintel.users_above(platform_level))::uuid[])
$$;
-- +goose StatementEnd

-- The ceiling in an org. (rank_platform, rank_org) is the viewer's rank there, or (-1, 0) unless they oversee it.
-- +goose StatementBegin
CREATE FUNCTION lintel.visible_members(org uuid, viewer uuid, platform_level integer, rank_platform integer, rank_org integer)
RETURNS SETOF lintel.memberships LANGUAGE sql STABLE AS $$
    SELECT m.* FROM lintel.memberships m, LATERAL (
        SELECT coalesce(max(r.level) FILTER (WHERE g.org_id IS NULL), 0) AS on_platform,
               coalesce(max(r.level) FILTER (WHERE g.org_id IS NULL AND r.cascades), 0) AS from_platform,
               max(r.level) FILTER (WHERE g.org_id IS NOT NULL) AS in_org,
               bool_or(r.exclusive) AS exclusive
        FROM lintel.live_grants g JOIN lintel.roles r ON r.key = g.role
        WHERE g.user_id = m.user_id AND g.scope_key IN ('00000000-0000-0000-0000-000000000000', m.org_id)
    ) held
    WHERE m.org_id = org AND held.in_org IS NOT NULL AND NOT held.exclusive
      AND (m.user_id = viewer
           OR held.on_platform <= platform_level
           OR (held.from_platform, held.in_org) <= (rank_platform, rank_org))
$$;
-- +goose StatementEnd

-- A long search, such as a full name or an address, is found by runs of six characters. Trigrams are too common for it:
-- intersecting their lists takes ten times as long with ten times the users.
-- The index has every third run of a user's text, so a search must try its own runs from each of three starts.
-- +goose StatementBegin
CREATE FUNCTION lintel.runs(words text, start integer) RETURNS integer[] LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
    runs integer[] := '{}';
BEGIN
    FOR i IN start .. length(words) - 5 BY 3 LOOP
        runs := runs || hashtext(substr(words, i, 6));
    END LOOP;
    RETURN runs;
END $$;
-- +goose StatementEnd

CREATE INDEX users_runs ON lintel.users USING gin (lintel.runs(searched, 1));

-- The text that a pattern of the form %text% looks for.
CREATE FUNCTION lintel.sought(pattern text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
AS $$ SELECT regexp_replace(lower(substr(pattern, 2, length(pattern) - 2)), '\\(.)', '\1', 'g') $$;

-- Runs only narrow a search, and LIKE decides it. IS TRUE keeps Postgres from asking the trigrams as well.
-- +goose StatementBegin
CREATE FUNCTION lintel.user_matches(searched text, pattern text) RETURNS boolean LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT CASE WHEN length(lintel.sought(pattern)) < 8 THEN searched LIKE lower(pattern)
    ELSE (searched LIKE lower(pattern)) IS TRUE
         AND (lintel.runs(searched, 1) @> lintel.runs(lintel.sought(pattern), 1)
           OR lintel.runs(searched, 1) @> lintel.runs(lintel.sought(pattern), 2)
           OR lintel.runs(searched, 1) @> lintel.runs(lintel.sought(pattern), 3))
    END
$$;
-- +goose StatementEnd

-- Rows and counts share the next three, so a count cannot reveal what a list hides. A null filter is off.
-- A role is joined, and not tested with EXISTS, so that Postgres can start from its holders when they are few.

-- +goose StatementBegin
CREATE FUNCTION lintel.listed_users(viewer uuid, platform_level integer, pattern text, with_role text, is_suspended boolean)
RETURNS SETOF lintel.users LANGUAGE sql STABLE AS $$
    SELECT u.* FROM lintel.visible_users(viewer, platform_level) u
    LEFT JOIN lintel.live_grants g ON g.user_id = u.id AND g.scope_key = '00000000-0000-0000-0000-000000000000' AND g.role = with_role
    WHERE u.deleted_at IS NULL
      AND (pattern IS NULL OR lintel.user_matches(u.searched, pattern))
      AND (is_suspended IS NULL OR (u.suspended OR u.banned) = is_suspended)
      AND (with_role IS NULL OR g.role IS NOT NULL)
$$;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE FUNCTION lintel.listed_members(org uuid, viewer uuid, platform_level integer, rank_platform integer, rank_org integer,
                                      pattern text, with_role text, is_suspended boolean)
RETURNS SETOF lintel.memberships LANGUAGE sql STABLE AS $$
    SELECT m.* FROM lintel.visible_members(org, viewer, platform_level, rank_platform, rank_org) m
    LEFT JOIN lintel.live_grants g ON g.user_id = m.user_id AND g.scope_key = m.org_id AND g.role = with_role
    WHERE (is_suspended IS NULL OR m.suspended = is_suspended)
      AND (pattern IS NULL OR m.name ILIKE pattern OR EXISTS (
        SELECT FROM lintel.users u WHERE u.id = m.user_id AND u.searched LIKE lower(pattern)))
      AND (with_role IS NULL OR g.role IS NOT NULL)
$$;
-- +goose StatementEnd

-- only_ids is null for a platform admin, who sees every org. lacking_role keeps the orgs where nobody active holds it.
-- +goose StatementBegin
CREATE FUNCTION lintel.listed_orgs(only_ids uuid[], pattern text, lacking_role text)
RETURNS SETOF lintel.orgs LANGUAGE sql STABLE AS $$
    SELECT o.* FROM lintel.orgs o
    WHERE (only_ids IS NULL OR o.id = ANY (only_ids))
      AND (pattern IS NULL OR o.name ILIKE pattern OR o.slug ILIKE pattern)
      AND (lacking_role IS NULL OR NOT EXISTS (SELECT FROM lintel.keepers k WHERE k.scope_key = o.id AND k.role = lacking_role))
$$;
-- +goose StatementEnd
