-- name: SharesAtResources :many
SELECT g.user_id, g.role, g.org_id, g.resource_key, g.expires_at, g.scope_key, NULL::uuid AS group_id, lintel.custom_role(g.role)::jsonb AS custom_role
FROM lintel.grant_states g
WHERE g.user_id = ANY (sqlc.arg(user_ids)::uuid[]) AND g.scope_key = ANY (sqlc.arg(keys)::uuid[]) AND g.held
UNION ALL
SELECT person.id, g.role, g.org_id, g.resource_key, g.expires_at, g.scope_key, g.group_id, lintel.custom_role(g.role)
FROM (SELECT shared.org_id, array_agg(DISTINCT shared.scope_key) AS keys FROM lintel.group_grants shared
      WHERE shared.scope_key = ANY (sqlc.arg(keys)::uuid[]) GROUP BY shared.org_id) org,
     (SELECT DISTINCT unnest(sqlc.arg(user_ids)::uuid[]) AS id) person,
     lintel.group_grants_at(person.id, org.org_id, org.keys) g;

-- name: SharesAlongPath :many
-- The users' shares at a resource and above it.
SELECT g.user_id, g.role, g.org_id, g.resource_key, g.expires_at, g.scope_key, NULL::uuid AS group_id, lintel.custom_role(g.role)::jsonb AS custom_role
FROM lintel.grant_states g
WHERE g.user_id = ANY (sqlc.arg(user_ids)::uuid[]) AND g.held
  AND g.scope_key = ANY ((SELECT res.path FROM lintel.resources res WHERE res.kind = @kind AND res.id = @id)::uuid[])
UNION ALL
SELECT person.id, g.role, g.org_id, g.resource_key, g.expires_at, g.scope_key, g.group_id, lintel.custom_role(g.role)
FROM lintel.resources res, (SELECT DISTINCT unnest(sqlc.arg(user_ids)::uuid[]) AS id) person,
     LATERAL (SELECT * FROM lintel.group_grants_at(person.id, res.org_id, res.path) OFFSET 0) g
WHERE res.kind = @kind AND res.id = @id;

-- name: SharesOfEachRole :many
-- One share for each role in each org is enough to say whether a role is held anywhere.
SELECT sqlc.arg(user_id)::uuid AS user_id, g.role, g.org_id, g.resource_key, g.expires_at, g.scope_key, g.group_id,
       lintel.custom_role(g.role)::jsonb AS custom_role
FROM (SELECT DISTINCT ON (share.role, share.org_id) share.* FROM lintel.grants_of(sqlc.arg(user_id)::uuid) share
      WHERE share.resource_key IS NOT NULL AND share.held) g;

-- name: SharesInOrg :many
-- The shares of some roles that a user holds directly, at the resources of one org.
SELECT g.user_id, g.role, g.org_id, g.resource_key, g.expires_at, g.scope_key, NULL::uuid AS group_id, lintel.custom_role(g.role)::jsonb AS custom_role
FROM lintel.grant_states g
WHERE g.user_id = @user_id AND g.org_id = sqlc.arg(org_id)::uuid AND g.resource_key IS NOT NULL AND g.role = ANY (sqlc.arg(roles)::text[]) AND g.held;

-- name: SharesInForce :many
-- A user's shares that are in force, and not about to end. A share ends with the membership too.
-- Of a role that they hold at one resource by several grants, it gives the longest.
SELECT DISTINCT ON (g.scope_key, g.role) g.role, lintel.custom_role(g.role)::jsonb AS custom_role, g.expires_at, g.membership_ends_at, r.kind, r.id
FROM lintel.grants_of(sqlc.arg(user_id)::uuid) g JOIN lintel.resources r ON r.key = g.resource_key
WHERE g.in_force AND (g.expires_at IS NULL OR g.expires_at > statement_timestamp() + interval '1 second')
ORDER BY g.scope_key, g.role, g.expires_at DESC NULLS FIRST
LIMIT sqlc.arg(max_rows)::integer;

-- name: ShareList :many
-- One page of people for each of several resources, with a row for each of their grants there.
SELECT g.user_id, g.role, g.org_id, g.resource_key, g.expires_at, g.scope_key, NULL::uuid AS group_id, lintel.custom_role(g.role)::jsonb AS custom_role
FROM (SELECT unnest(sqlc.arg(keys)::uuid[]) AS key) res,
LATERAL (
    SELECT DISTINCT share.user_id FROM lintel.grant_states share
    WHERE share.resource_key = res.key AND share.user_id > sqlc.arg(after)::uuid AND share.held
    ORDER BY share.user_id
    LIMIT sqlc.arg(max_rows)::integer
) page, lintel.grant_states g
WHERE g.user_id = page.user_id AND g.scope_key = res.key
ORDER BY g.user_id;

-- name: StandingHolders :many
-- The first two people who hold a role at a scope with no end.
SELECT user_id FROM lintel.grant_states WHERE scope_key = @scope_key AND role = @role AND expires_at IS NULL AND held AND NOT holder_is_service LIMIT 2;

-- name: Headcounts :many
-- For each role at each scope, its holders and its keepers, each counted no further than up_to. The two arrays run in step.
SELECT wanted.scope_key::uuid AS scope_key, wanted.role::text AS role,
       CASE WHEN wanted.scope_key = '00000000-0000-0000-0000-000000000000' THEN 'platform'
            ELSE coalesce((SELECT res.kind FROM lintel.resources res WHERE res.key = wanted.scope_key),
                          (SELECT 'org' FROM lintel.orgs o WHERE o.id = wanted.scope_key), '') END::text AS kind,
       cardinality(ARRAY(SELECT g.user_id FROM lintel.grant_states g WHERE g.scope_key = wanted.scope_key AND g.role = wanted.role AND g.held
                         AND NOT g.holder_is_service LIMIT sqlc.arg(up_to)::integer))::integer AS holders,
       cardinality(ARRAY(SELECT k.user_id FROM lintel.keepers k WHERE k.scope_key = wanted.scope_key AND k.role = wanted.role
                         LIMIT sqlc.arg(up_to)::integer))::integer AS keepers
FROM (SELECT unnest(sqlc.arg(scope_keys)::uuid[]) AS scope_key, unnest(sqlc.arg(roles)::text[]) AS role) wanted;

-- name: AccessList :many
-- A page of the scopes where a user holds a role, with a row for each grant. They are the platform, the orgs where the viewer
-- can see the user, and the resources that the viewer manages. With own_shares, those where a share is in force show too.
WITH page AS (
    SELECT DISTINCT g.scope_key
    FROM lintel.grants_of(sqlc.arg(user_id)::uuid) g
    WHERE g.held
      AND (sqlc.narg(after)::uuid IS NULL OR g.scope_key > sqlc.narg(after))
      AND (g.org_id IS NULL OR g.org_id = ANY (sqlc.arg(seen_orgs)::uuid[]))
      AND (g.resource_key IS NULL OR sqlc.arg(own_shares)::boolean AND g.in_force OR (
           SELECT true FROM lintel.reached_resources(sqlc.arg(viewer)::uuid, sqlc.arg(everywhere)::boolean, sqlc.arg(whole_orgs)::uuid[],
                                                     sqlc.arg(roles)::text[], sqlc.arg(cascading_roles)::text[]) res
           WHERE res.key = g.resource_key))
    ORDER BY g.scope_key
    LIMIT sqlc.arg(max_rows)::integer
)
SELECT sqlc.arg(user_id)::uuid AS user_id, g.role, g.org_id, g.resource_key, g.expires_at, g.scope_key, g.group_id,
       lintel.custom_role(g.role)::jsonb AS custom_role
FROM lintel.grants_of(sqlc.arg(user_id)::uuid) g WHERE g.scope_key = ANY (ARRAY(SELECT page.scope_key FROM page))
ORDER BY g.scope_key;

-- name: HolderList :many
-- The users under a ceiling who hold one of some roles, each at its scope, with that grant in force. A role marked as
-- own counts for the owner alone. Each role at each scope, and each group that has one, is read in index order and stops
-- at the page's size, so a page costs the same when nearly everyone holds one.
WITH source AS (
    SELECT unnest(sqlc.arg(scope_keys)::uuid[]) AS scope_key, unnest(sqlc.arg(roles)::text[]) AS role, unnest(sqlc.arg(own)::boolean[]) AS own
), span AS (
    SELECT source.scope_key, source.role, sqlc.arg(after)::uuid AS low, 'ffffffff-ffff-ffff-ffff-ffffffffffff'::uuid AS high
    FROM source WHERE NOT source.own
    UNION ALL
    SELECT source.scope_key, source.role, owner.id, owner.id
    FROM source, lintel.users owner
    WHERE source.own AND (owner.id = sqlc.arg(owner_id)::uuid OR owner.clerk_id = sqlc.arg(owner_clerk_id)::text
                          OR owner.verified_emails && sqlc.arg(owner_emails)::text[])
), holding_group AS MATERIALIZED (
    SELECT DISTINCT g.group_id, g.org_id, span.low, span.high
    FROM span JOIN lintel.live_group_grants g ON g.scope_key = span.scope_key AND g.role = span.role
), group_span AS MATERIALIZED (
    SELECT DISTINCT below.id, below.org_id, holding_group.low, holding_group.high
    FROM lintel.groups below CROSS JOIN LATERAL unnest(below.path) above JOIN holding_group ON holding_group.group_id = above
    WHERE below.org_id = (SELECT one.org_id FROM holding_group one LIMIT 1)
), holder AS (
    SELECT found.user_id FROM span, LATERAL (
        SELECT g.user_id FROM lintel.grant_states g
        WHERE g.in_force AND g.scope_key = span.scope_key AND g.role = span.role
          AND g.user_id > sqlc.arg(after)::uuid AND g.user_id BETWEEN span.low AND span.high
          AND (SELECT true FROM lintel.visible_holder(g.user_id, sqlc.arg(org)::uuid, sqlc.arg(viewer)::uuid, sqlc.arg(platform_level)::integer,
                                                      sqlc.arg(rank_platform)::integer, sqlc.arg(rank_org)::integer))
        ORDER BY g.user_id
        LIMIT sqlc.arg(max_rows)::integer
    ) found
    UNION ALL
    SELECT found.user_id FROM group_span, LATERAL (
        SELECT m.user_id FROM lintel.members_of_group(group_span.id, group_span.org_id) m
        WHERE m.user_id > sqlc.arg(after)::uuid AND m.user_id BETWEEN group_span.low AND group_span.high
          AND (SELECT true FROM lintel.grant_states g
               WHERE g.user_id = m.user_id AND g.scope_key = group_span.org_id AND g.held AND NOT g.membership_suspended AND NOT g.account_suspended
               LIMIT 1)
          AND (SELECT true FROM lintel.visible_holder(m.user_id, sqlc.arg(org)::uuid, sqlc.arg(viewer)::uuid, sqlc.arg(platform_level)::integer,
                                                      sqlc.arg(rank_platform)::integer, sqlc.arg(rank_org)::integer))
        ORDER BY m.user_id
        LIMIT sqlc.arg(max_rows)::integer
    ) found
), page AS (
    SELECT DISTINCT holder.user_id FROM holder ORDER BY holder.user_id LIMIT sqlc.arg(max_rows)::integer
)
SELECT u.id, u.clerk_id FROM lintel.users u WHERE u.id = ANY (ARRAY(SELECT page.user_id FROM page)) ORDER BY u.id;
