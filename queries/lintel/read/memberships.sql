-- name: FormerMemberships :many
-- It is asked only about users who are neither members nor guests.
SELECT user_id, suspended, suspended_as, ends_at, last_role, lintel.custom_role(last_role)::jsonb AS custom_role,
       (kind IN ('guest', 'former_guest'))::boolean AS was_guest
FROM lintel.memberships WHERE org_id = @org_id AND user_id = ANY (sqlc.arg(user_ids)::uuid[]);

-- name: SuspendedFormerMembers :many
-- only_guest is set for someone who left as a guest, and has no earlier role to be judged by.
SELECT m.user_id, m.org_id, o.slug, (m.kind IN ('guest', 'former_guest') AND m.last_role IS NULL)::boolean AS only_guest
FROM lintel.memberships m JOIN lintel.orgs o ON o.id = m.org_id
WHERE m.user_id = ANY (sqlc.arg(user_ids)::uuid[]) AND m.suspended AND m.ends_at <= statement_timestamp()
ORDER BY o.slug;

-- name: MembershipStarts :many
SELECT user_id, org_id, started_at FROM lintel.memberships WHERE user_id = ANY (sqlc.arg(user_ids)::uuid[]);

-- name: RoleIsCommon :one
-- Whether a thousand members hold the role, or a group does, in any one of the orgs.
SELECT EXISTS (
    SELECT FROM (SELECT unnest(sqlc.arg(org_ids)::uuid[]) AS id) org
    WHERE (SELECT true FROM lintel.grants g WHERE g.scope_key = org.id AND g.role = sqlc.arg(role)::text ORDER BY g.user_id OFFSET 999 LIMIT 1)
       OR (SELECT true FROM lintel.group_grants g WHERE g.scope_key = org.id AND g.role = sqlc.arg(role)::text LIMIT 1));

-- name: MemberList :many
-- One page for each of several orgs. The three arrays run in step.
-- It is planned for its own arguments, so each CASE folds away and the index of that order serves the page.
-- Given role, Postgres sorts all who hold it directly. Given common_role in its place, it walks the order until the page is full.
SELECT page.org_id::uuid AS org_id, page.user_id::uuid AS user_id, page.started_at::timestamptz AS started_at, page.sort_name::text AS sort_name
FROM (SELECT unnest(sqlc.arg(org_ids)::uuid[]) AS org_id, unnest(sqlc.arg(ranks_platform)::integer[]) AS rank_platform,
             unnest(sqlc.arg(ranks_org)::integer[]) AS rank_org) ceiling,
LATERAL (
    SELECT m.org_id, m.user_id, m.started_at, m.sort_name
    FROM lintel.listed_members(ceiling.org_id, sqlc.arg(viewer)::uuid, sqlc.arg(platform_level)::integer, ceiling.rank_platform,
                               ceiling.rank_org, sqlc.narg(pattern)::text, sqlc.narg(role)::text, sqlc.narg(suspended)::boolean) m
    WHERE CASE sqlc.arg(order_by)::text
          WHEN 'NAME' THEN (m.sort_name, m.user_id) > (sqlc.arg(after_name)::text, sqlc.arg(after)::uuid)
          WHEN 'JOINED' THEN (m.started_at, m.user_id) > (sqlc.arg(after_start)::timestamptz, sqlc.arg(after)::uuid)
          ELSE m.user_id > sqlc.arg(after)::uuid END
      AND (sqlc.narg(common_role)::text IS NULL OR (SELECT true FROM lintel.holds_org_role(m.user_id, m.org_id, sqlc.narg(common_role)::text)))
    ORDER BY CASE WHEN sqlc.arg(order_by)::text = 'NAME' THEN m.sort_name END,
             CASE WHEN sqlc.arg(order_by)::text = 'JOINED' THEN m.started_at END, m.user_id
    LIMIT sqlc.arg(max_rows)::integer
) page
ORDER BY CASE WHEN sqlc.arg(order_by)::text = 'NAME' THEN page.sort_name END,
         CASE WHEN sqlc.arg(order_by)::text = 'JOINED' THEN page.started_at END, page.user_id;

-- name: MemberCounts :many
SELECT ceiling.org_id::uuid AS org_id, count(*) AS total
FROM (SELECT unnest(sqlc.arg(org_ids)::uuid[]) AS org_id, unnest(sqlc.arg(ranks_platform)::integer[]) AS rank_platform,
             unnest(sqlc.arg(ranks_org)::integer[]) AS rank_org) ceiling,
     lintel.listed_members(ceiling.org_id, sqlc.arg(viewer)::uuid, sqlc.arg(platform_level)::integer, ceiling.rank_platform,
                           ceiling.rank_org, sqlc.narg(pattern)::text, sqlc.narg(role)::text, sqlc.narg(suspended)::boolean) m
WHERE (sqlc.narg(common_role)::text IS NULL OR (SELECT true FROM lintel.holds_org_role(m.user_id, m.org_id, sqlc.narg(common_role)::text)))
GROUP BY ceiling.org_id;

-- name: GuestList :many
-- One page for each of several orgs. The three arrays run in step.
SELECT page.org_id::uuid AS org_id, page.user_id::uuid AS user_id
FROM (SELECT unnest(sqlc.arg(org_ids)::uuid[]) AS org_id, unnest(sqlc.arg(ranks_platform)::integer[]) AS rank_platform,
             unnest(sqlc.arg(ranks_org)::integer[]) AS rank_org) ceiling,
LATERAL (
    SELECT m.org_id, m.user_id
    FROM lintel.visible_guests(ceiling.org_id, sqlc.arg(viewer)::uuid, sqlc.arg(platform_level)::integer, ceiling.rank_platform, ceiling.rank_org) m
    WHERE m.user_id > sqlc.arg(after)::uuid
    ORDER BY m.user_id
    LIMIT sqlc.arg(max_rows)::integer
) page
ORDER BY page.user_id;

-- name: GuestCounts :many
SELECT ceiling.org_id::uuid AS org_id, count(*) AS total
FROM (SELECT unnest(sqlc.arg(org_ids)::uuid[]) AS org_id, unnest(sqlc.arg(ranks_platform)::integer[]) AS rank_platform,
             unnest(sqlc.arg(ranks_org)::integer[]) AS rank_org) ceiling,
     lintel.visible_guests(ceiling.org_id, sqlc.arg(viewer)::uuid, sqlc.arg(platform_level)::integer, ceiling.rank_platform, ceiling.rank_org) m
GROUP BY ceiling.org_id;

-- name: AllGuestsCount :one
SELECT count(*)::integer FROM lintel.memberships WHERE kind = 'guest' AND (ends_at <= statement_timestamp()) IS NOT TRUE;
