-- name: CustomRolesOfOrgs :many
SELECT * FROM lintel.custom_roles WHERE org_id = ANY (sqlc.arg(org_ids)::uuid[]) ORDER BY key COLLATE "C";

-- name: AllCustomRoles :many
SELECT * FROM lintel.custom_roles WHERE key > sqlc.arg(after)::text ORDER BY key LIMIT sqlc.arg(max_rows)::integer;

-- name: CustomRoleUses :many
-- For each kind of scope: who holds an org's own role there, and how many open invitations offer it.
WITH scope AS (
    SELECT sqlc.arg(org_id)::uuid AS key, 'org' AS kind
    UNION ALL
    SELECT res.key, res.kind FROM lintel.resources res WHERE res.org_id = sqlc.arg(org_id)::uuid
), use AS (
    SELECT scope.kind, CASE WHEN g.holder_is_service THEN 'account' ELSE 'person' END AS by, g.user_id AS id
    FROM scope JOIN lintel.grant_states g ON g.scope_key = scope.key AND g.role = sqlc.arg(stored_key)::text
    UNION
    SELECT scope.kind, 'group', g.group_id
    FROM scope JOIN lintel.live_group_grants g ON g.scope_key = scope.key AND g.role = sqlc.arg(stored_key)::text
    UNION
    SELECT coalesce(i.resource_kind, 'org'), 'invitation', i.id FROM lintel.invitations i
    WHERE i.org_id = sqlc.arg(org_id)::uuid AND i.role = lintel.shown_role(sqlc.arg(stored_key)::text)
      AND i.status = 'PENDING' AND i.expires_at > statement_timestamp()
)
SELECT use.kind::text AS kind,
       (count(*) FILTER (WHERE use.by = 'person'))::integer AS people, (count(*) FILTER (WHERE use.by = 'account'))::integer AS accounts,
       (count(*) FILTER (WHERE use.by = 'group'))::integer AS groups, (count(*) FILTER (WHERE use.by = 'invitation'))::integer AS invitations
FROM use GROUP BY use.kind ORDER BY use.kind;
