-- What a new policy is checked against. These read the table itself, since what has ended is deleted first,
-- and grant_states would hide just the grants that do not fit.

-- name: GrantCounts :many
-- For each role of the policy at each kind of scope: its holders, how many of them are people, and the most people at one scope.
-- Whoever holds an org's own role is a holder of its base.
SELECT at_scope.role::text AS role, at_scope.kind::text AS kind, sum(at_scope.holders)::integer AS holders,
       sum(at_scope.people)::integer AS people, max(at_scope.people)::integer AS most_at_one_scope
FROM (
    SELECT coalesce(custom.base, g.role) AS role, coalesce(res.kind, CASE WHEN g.org_id IS NULL THEN 'platform' ELSE 'org' END) AS kind, count(*) AS holders,
           count(*) FILTER (WHERE account.id IS NULL) AS people
    FROM lintel.grants g
    LEFT JOIN lintel.resources res ON res.key = g.resource_key
    LEFT JOIN lintel.users account ON account.id = g.user_id AND account.service_of IS NOT NULL
    LEFT JOIN lintel.custom_roles custom ON custom.key = g.role
    GROUP BY 1, g.scope_key, 2
) at_scope
GROUP BY at_scope.role, at_scope.kind
ORDER BY at_scope.role, at_scope.kind;

-- name: PlatformRolesOfMembers :many
-- For each platform role, how many of its holders are in an org.
SELECT g.role, count(*)::integer AS people FROM lintel.grants g
WHERE g.scope_key = '00000000-0000-0000-0000-000000000000'
  AND EXISTS (SELECT FROM lintel.grants member WHERE member.user_id = g.user_id AND member.org_id IS NOT NULL)
GROUP BY g.role
ORDER BY g.role;

-- name: PeopleByOrgCount :many
SELECT person.orgs::integer AS orgs, count(*)::integer AS people
FROM (SELECT count(DISTINCT org_id) AS orgs FROM lintel.grants WHERE scope_key = org_id GROUP BY user_id) person
GROUP BY person.orgs;

-- name: PeopleByStandingRoles :many
-- How many people have so many standing roles, at the scope where they have the most.
SELECT person.roles::integer AS roles, count(*)::integer AS people
FROM (SELECT max(here.roles) AS roles
      FROM (SELECT user_id, count(*) AS roles FROM lintel.grants WHERE expires_at IS NULL GROUP BY user_id, scope_key) here
      GROUP BY here.user_id) person
GROUP BY person.roles;

-- name: KeeperCounts :many
-- The keepers at each scope, of these roles and of those that are keep_one in the stored roles.
SELECT k.scope_key, k.role, k.kind, (k.kind = ANY (r.keep_one))::boolean AS keep_one, count(*)::integer AS keepers
FROM lintel.keepers k JOIN lintel.roles r ON r.key = k.role
WHERE k.role = ANY (sqlc.arg(roles)::text[] || ARRAY(SELECT kept.key FROM lintel.roles kept WHERE cardinality(kept.keep_one) > 0))
GROUP BY k.scope_key, k.role, k.kind, r.keep_one;

-- name: ResourceCounts :many
SELECT res.kind, coalesce(parent.kind, CASE WHEN res.org_id IS NULL THEN 'platform' ELSE 'org' END)::text AS under, count(*)::integer AS total
FROM lintel.resources res LEFT JOIN lintel.resources parent ON parent.key = res.path[cardinality(res.path) - 1]
GROUP BY 1, 2
ORDER BY 1, 2;

-- name: GroupGrantCounts :many
-- GrantCounts for groups.
SELECT coalesce(custom.base, g.role)::text AS role, coalesce(res.kind, 'org')::text AS kind, count(DISTINCT g.group_id)::integer AS groups
FROM lintel.group_grants g
LEFT JOIN lintel.resources res ON res.key = g.resource_key
LEFT JOIN lintel.custom_roles custom ON custom.key = g.role
GROUP BY 1, 2
ORDER BY 1, 2;

-- name: AllGroupsCount :one
-- Everyone counts only where it holds a role.
SELECT count(*)::integer FROM lintel.groups g WHERE g.id <> g.org_id OR EXISTS (SELECT FROM lintel.group_grants held WHERE held.group_id = g.id);

-- name: BaseCounts :many
SELECT base, count(*)::integer AS roles FROM lintel.custom_roles GROUP BY base ORDER BY base;
