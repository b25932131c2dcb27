-- name: GroupsByID :many
-- With what authz.SeesGroup needs to know.
WITH own AS MATERIALIZED (
    SELECT DISTINCT theirs.id::uuid AS id
    FROM (SELECT DISTINCT named.org_id FROM lintel.groups named WHERE named.id = ANY (sqlc.arg(ids)::uuid[])) org,
         LATERAL (SELECT lintel.groups_of(sqlc.arg(viewer)::uuid, org.org_id) AS id) theirs
)
SELECT sqlc.embed(g), lintel.group_level(g)::integer AS level, (g.id IN (SELECT own.id FROM own))::boolean AS has_viewer
FROM lintel.groups g WHERE g.id = ANY (sqlc.arg(ids)::uuid[]);

-- name: GroupList :many
-- One page for each of several orgs, each under its ceiling. authz.SeesGroup says the same in Go. The two arrays run in step.
SELECT page.id::uuid AS id
FROM (SELECT unnest(sqlc.arg(org_ids)::uuid[]) AS org_id, unnest(sqlc.arg(levels)::integer[]) AS level) ceiling,
LATERAL (SELECT ARRAY(SELECT lintel.groups_of(sqlc.arg(viewer)::uuid, ceiling.org_id)) AS ids OFFSET 0) own,
LATERAL (
    SELECT g.id FROM lintel.groups g
    WHERE g.org_id = ceiling.org_id AND g.id <> g.org_id AND g.id > sqlc.arg(after)::uuid
      AND (sqlc.narg(pattern)::text IS NULL OR lintel.search_form(g.name, NULL) LIKE ALL (lintel.word_patterns(sqlc.narg(pattern)::text)))
      AND (g.id = ANY (own.ids) OR ceiling.level >= 0 AND lintel.group_level(g) <= ceiling.level)
    ORDER BY g.id
    LIMIT sqlc.arg(max_rows)::integer
) page
ORDER BY page.id;

-- name: GroupsOfUsers :many
SELECT user_id, group_id FROM lintel.group_members WHERE user_id = ANY (sqlc.arg(user_ids)::uuid[]) ORDER BY group_id;

-- name: GroupsWithin :many
-- A group, and all below it.
SELECT * FROM lintel.groups WHERE org_id = @org_id AND path @> ARRAY[sqlc.arg(id)::uuid] ORDER BY id;

-- name: GroupCount :one
SELECT count(*)::integer FROM lintel.groups WHERE org_id = @org_id AND id <> org_id;

-- name: GroupMemberList :many
-- One page for each of several groups of one org. People and service accounts each have their ceiling.
SELECT wanted.id::uuid AS group_id, page.user_id::uuid AS user_id FROM (SELECT unnest(sqlc.arg(group_ids)::uuid[]) AS id) wanted,
LATERAL (
    SELECT m.user_id
    FROM lintel.visible_group_members(wanted.id, sqlc.arg(org_id)::uuid, sqlc.arg(viewer)::uuid, sqlc.arg(platform_level)::integer,
                                      sqlc.arg(people_rank)::integer[], sqlc.arg(accounts_rank)::integer[]) m
    WHERE m.user_id > sqlc.arg(after)::uuid
    ORDER BY m.user_id
    LIMIT sqlc.arg(max_rows)::integer
) page
ORDER BY page.user_id;

-- name: GroupMemberCounts :many
SELECT wanted.id::uuid AS group_id, count(*) AS total FROM (SELECT unnest(sqlc.arg(group_ids)::uuid[]) AS id) wanted,
     lintel.visible_group_members(wanted.id, sqlc.arg(org_id)::uuid, sqlc.arg(viewer)::uuid, sqlc.arg(platform_level)::integer,
                                  sqlc.arg(people_rank)::integer[], sqlc.arg(accounts_rank)::integer[]) m
GROUP BY wanted.id;

-- name: GroupSize :one
SELECT count(*)::integer FROM lintel.group_members WHERE group_id = @group_id;

-- name: GroupPlaces :many
-- For each of some users who is in a group of the org: how many they are in, and whether this one is among them.
SELECT user_id, count(*)::integer AS groups, bool_or(group_id = sqlc.arg(group_id)::uuid)::boolean AS is_in
FROM lintel.group_members WHERE org_id = @org_id AND user_id = ANY (sqlc.arg(user_ids)::uuid[])
GROUP BY user_id;

-- name: GroupRecipients :one
-- Whether the actor, and any service account, is in a group or in one below it.
SELECT EXISTS (SELECT FROM lintel.groups_of(sqlc.arg(actor)::uuid, sqlc.arg(org_id)::uuid) theirs WHERE theirs = sqlc.arg(id)::uuid)::boolean AS has_actor,
       EXISTS (SELECT FROM lintel.users u
               WHERE u.service_of IN (sqlc.arg(org_id)::uuid, '00000000-0000-0000-0000-000000000000')
                 AND sqlc.arg(id)::uuid IN (SELECT lintel.groups_of(u.id, sqlc.arg(org_id)::uuid)))::boolean AS has_accounts;

-- name: GroupPlatformRoles :many
-- Each set of platform roles among the people who are in a group or in one below it.
SELECT DISTINCT ARRAY(SELECT own.role FROM lintel.live_grants own
                      WHERE own.user_id = m.user_id AND own.scope_key = '00000000-0000-0000-0000-000000000000' ORDER BY own.role)::text[] AS roles
FROM lintel.groups g, lintel.members_of_group(g.id, g.org_id) m
WHERE g.org_id = @org_id AND g.path @> ARRAY[sqlc.arg(id)::uuid]
  AND (SELECT true FROM lintel.grant_states member
       WHERE member.user_id = m.user_id AND member.scope_key = g.org_id AND member.held AND NOT member.holder_is_service LIMIT 1);

-- name: GrantsOfGroups :many
SELECT g.group_id, g.role, g.org_id, g.resource_key, g.expires_at, lintel.custom_role(g.role)::jsonb AS custom_role
FROM lintel.live_group_grants g WHERE g.group_id = ANY (sqlc.arg(group_ids)::uuid[])
ORDER BY g.scope_key, g.group_id, g.role;

-- name: GrantsOfGroupsAt :many
SELECT g.group_id, g.role, g.org_id, g.resource_key, g.expires_at, lintel.custom_role(g.role)::jsonb AS custom_role
FROM lintel.live_group_grants g WHERE g.group_id = ANY (sqlc.arg(group_ids)::uuid[]) AND g.scope_key = @scope_key;

-- name: GroupShares :many
SELECT g.group_id, g.role, g.org_id, g.resource_key, g.expires_at, lintel.custom_role(g.role)::jsonb AS custom_role
FROM lintel.live_group_grants g WHERE g.resource_key = ANY (sqlc.arg(keys)::uuid[])
ORDER BY g.group_id, g.role;

-- name: GroupAccessList :many
-- For each of several groups, a page of the scopes where it or a group above it holds a role, with a row for each grant.
-- They are the org, which comes first, and the resources that the viewer manages. The nil UUID is the org's place.
SELECT wanted.id AS for_group, g.group_id, g.role, g.org_id, g.resource_key, g.expires_at, lintel.custom_role(g.role)::jsonb AS custom_role
FROM lintel.groups wanted, LATERAL (
    SELECT DISTINCT held.scope_key, coalesce(held.resource_key, '00000000-0000-0000-0000-000000000000') AS place
    FROM lintel.live_group_grants held
    WHERE held.group_id = ANY (wanted.path)
      AND (sqlc.narg(after)::uuid IS NULL OR held.resource_key > sqlc.narg(after))
      AND (held.resource_key IS NULL OR (
           SELECT true FROM lintel.reached_resources(sqlc.arg(viewer)::uuid, sqlc.arg(everywhere)::boolean, sqlc.arg(whole_orgs)::uuid[],
                                                     sqlc.arg(roles)::text[], sqlc.arg(cascading_roles)::text[]) res
           WHERE res.key = held.resource_key))
    ORDER BY place
    LIMIT sqlc.arg(max_rows)::integer
) page, lintel.live_group_grants g
WHERE wanted.id = ANY (sqlc.arg(group_ids)::uuid[]) AND g.group_id = ANY (wanted.path) AND g.scope_key = page.scope_key
ORDER BY page.place;
