-- name: FormerMemberships :many
-- It is asked only about users who are not members.
SELECT user_id, suspended, ends_at, last_role FROM lintel.memberships WHERE org_id = @org_id AND user_id = ANY (sqlc.arg(user_ids)::uuid[]);

-- name: SuspendedFormerMembers :many
SELECT m.user_id, m.org_id, o.slug FROM lintel.memberships m JOIN lintel.orgs o ON o.id = m.org_id
WHERE m.user_id = ANY (sqlc.arg(user_ids)::uuid[]) AND m.suspended AND m.ends_at <= statement_timestamp()
ORDER BY o.slug;

-- name: MemberList :many
-- One page for each of several orgs. The three arrays run in step.
SELECT page.org_id::uuid AS org_id, page.user_id::uuid AS user_id
FROM (SELECT unnest(sqlc.arg(org_ids)::uuid[]) AS org_id, unnest(sqlc.arg(ranks_platform)::integer[]) AS rank_platform,
             unnest(sqlc.arg(ranks_org)::integer[]) AS rank_org) ceiling,
LATERAL (
    SELECT m.org_id, m.user_id
    FROM lintel.listed_members(ceiling.org_id, sqlc.arg(viewer)::uuid, sqlc.arg(platform_level)::integer, ceiling.rank_platform,
                               ceiling.rank_org, sqlc.narg(pattern)::text, sqlc.narg(role)::text, sqlc.narg(suspended)::boolean) m
    WHERE m.user_id > sqlc.arg(after)::uuid
    ORDER BY m.user_id
    LIMIT sqlc.arg(max_rows)::integer
) page
ORDER BY page.user_id;

-- name: MemberCounts :many
SELECT ceiling.org_id::uuid AS org_id, count(*) AS total
FROM (SELECT unnest(sqlc.arg(org_ids)::uuid[]) AS org_id, unnest(sqlc.arg(ranks_platform)::integer[]) AS rank_platform,
             unnest(sqlc.arg(ranks_org)::integer[]) AS rank_org) ceiling,
     lintel.listed_members(ceiling.org_id, sqlc.arg(viewer)::uuid, sqlc.arg(platform_level)::integer, ceiling.rank_platform,
                           ceiling.rank_org, sqlc.narg(pattern)::text, sqlc.narg(role)::text, sqlc.narg(suspended)::boolean) m
GROUP BY ceiling.org_id;
