-- name: QuestionFacts :many
-- For each question: the policy in force, the user, the org and the resource that it names, and a row for each of the
-- user's grants on the way from the platform down to there. What is not asked for, or not found, is the nil UUID or empty.
-- Each array hides behind a SELECT, so that Postgres plans the statement once and not for each number of questions.
-- LIMIT and OFFSET keep each look-up a probe of an index, and out of a join over a whole table.
SELECT q.n::integer AS n, (SELECT p.id FROM lintel.policies p ORDER BY p.revision DESC LIMIT 1)::uuid AS policy_id,
       coalesce(u.id, '00000000-0000-0000-0000-000000000000')::uuid AS user_id, coalesce(u.clerk_id, '')::text AS clerk_id,
       u.verified_emails::text[] AS verified_emails, coalesce(u.suspended OR u.banned, false)::boolean AS suspended,
       coalesce(o.id, '00000000-0000-0000-0000-000000000000')::uuid AS org_id,
       coalesce(res.org_id, '00000000-0000-0000-0000-000000000000')::uuid AS resource_org_id, res.path::uuid[] AS path,
       coalesce(g.role, '')::text AS role, coalesce(g.org_id, '00000000-0000-0000-0000-000000000000')::uuid AS grant_org_id,
       coalesce(g.resource_key, '00000000-0000-0000-0000-000000000000')::uuid AS grant_resource_key,
       (g.resource_key IS NULL AND g.org_id IS NOT NULL AND
        (SELECT true FROM lintel.memberships m WHERE m.org_id = g.org_id AND m.user_id = u.id AND m.suspended) IS NOT NULL)::boolean AS member_suspended
FROM (
    SELECT unnest((SELECT sqlc.arg(numbers)::integer[])) AS n,
           unnest((SELECT sqlc.arg(user_ids)::uuid[])) AS user_id, unnest((SELECT sqlc.arg(clerk_ids)::text[])) AS clerk_id,
           unnest((SELECT sqlc.arg(org_ids)::uuid[])) AS org_id, unnest((SELECT sqlc.arg(slugs)::text[])) AS slug,
           unnest((SELECT sqlc.arg(kinds)::text[])) AS kind, unnest((SELECT sqlc.arg(resource_ids)::text[])) AS resource_id
) q
LEFT JOIN LATERAL (
    SELECT * FROM lintel.users WHERE q.clerk_id = '' AND id = q.user_id AND deleted_at IS NULL
    UNION ALL
    SELECT * FROM lintel.users WHERE q.clerk_id <> '' AND clerk_id = q.clerk_id AND deleted_at IS NULL
    LIMIT 1
) u ON true
LEFT JOIN LATERAL (
    SELECT id FROM lintel.orgs WHERE q.org_id <> '00000000-0000-0000-0000-000000000000' AND id = q.org_id
    UNION ALL
    SELECT id FROM lintel.orgs WHERE q.slug <> '' AND slug = q.slug
    LIMIT 1
) o ON true
LEFT JOIN LATERAL (SELECT org_id, path FROM lintel.resources WHERE q.kind <> '' AND kind = q.kind AND id = q.resource_id LIMIT 1) res ON true
LEFT JOIN LATERAL (
    SELECT role, org_id, resource_key FROM lintel.live_grants
    WHERE user_id = u.id AND scope_key = ANY (ARRAY['00000000-0000-0000-0000-000000000000', coalesce(res.org_id, o.id)] || res.path)
    OFFSET 0
) g ON true;

-- name: HolderList :many
-- The users under a ceiling who hold one of some roles, each at its scope, with that grant in force. A role marked as
-- own counts for the owner alone. Each role at each scope is read in index order and stops at the page's size, so a
-- page costs the same when nearly everyone holds one.
WITH source AS (
    SELECT unnest(sqlc.arg(scope_keys)::uuid[]) AS scope_key, unnest(sqlc.arg(roles)::text[]) AS role, unnest(sqlc.arg(own)::boolean[]) AS own
), span AS (
    SELECT source.scope_key, source.role, sqlc.arg(after)::uuid AS low, 'ffffffff-ffff-ffff-ffff-ffffffffffff'::uuid AS high
    FROM source WHERE NOT source.own
    UNION ALL
    SELECT source.scope_key, source.role, owner.id, owner.id
    FROM source, lintel.users owner
    WHERE source.own AND (owner.id = sqlc.arg(owner_id)::uuid OR owner.clerk_id = sqlc.arg(owner_clerk_id)::text
                          OR owner.verified_emails @> ARRAY[sqlc.arg(owner_email)::text])
), page AS (
    SELECT DISTINCT holder.user_id FROM span, LATERAL (
        SELECT g.user_id FROM lintel.held_grants g
        WHERE g.scope_key = span.scope_key AND g.role = span.role
          AND g.user_id > sqlc.arg(after)::uuid AND g.user_id BETWEEN span.low AND span.high
          AND (SELECT NOT u.suspended AND NOT u.banned AND u.deleted_at IS NULL FROM lintel.users u WHERE u.id = g.user_id)
          AND ((SELECT true FROM lintel.visible_users(sqlc.arg(viewer)::uuid, sqlc.arg(platform_level)::integer) u WHERE u.id = g.user_id)
               OR (SELECT true FROM lintel.visible_members(sqlc.arg(org)::uuid, sqlc.arg(viewer)::uuid, sqlc.arg(platform_level)::integer,
                                                           sqlc.arg(rank_platform)::integer, sqlc.arg(rank_org)::integer) m
                   WHERE m.user_id = g.user_id))
          AND (g.org_id IS NULL OR (
               SELECT NOT m.suspended AND NOT EXISTS (
                   SELECT FROM lintel.live_grants staff JOIN lintel.roles r ON r.key = staff.role AND r.exclusive
                   WHERE staff.user_id = m.user_id OFFSET 0)
               FROM lintel.memberships m WHERE m.org_id = g.org_id AND m.user_id = g.user_id))
        ORDER BY g.user_id
        LIMIT sqlc.arg(most)::integer
    ) holder
    ORDER BY holder.user_id
    LIMIT sqlc.arg(most)::integer
)
SELECT u.id, u.clerk_id FROM lintel.users u WHERE u.id = ANY (ARRAY(SELECT page.user_id FROM page)) ORDER BY u.id;
