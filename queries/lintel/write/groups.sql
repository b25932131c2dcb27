-- name: GroupInsert :execrows
-- It adds no row if the name is taken.
INSERT INTO lintel.groups (id, org_id, name, path) VALUES (@id, @org_id, @name, @path) ON CONFLICT DO NOTHING;

-- name: GroupRename :exec
UPDATE lintel.groups SET name = @name WHERE id = @id;

-- name: GroupMove :exec
UPDATE lintel.groups
SET path = sqlc.arg(parent_path)::uuid[] || path[array_position(path, sqlc.arg(id)::uuid):]
WHERE org_id = @org_id AND path @> ARRAY[sqlc.arg(id)::uuid];

-- name: GroupsDelete :exec
DELETE FROM lintel.groups WHERE id = ANY (sqlc.arg(ids)::uuid[]);

-- name: GroupMembersInsert :exec
INSERT INTO lintel.group_members (group_id, org_id, user_id)
SELECT sqlc.arg(group_id)::uuid, sqlc.arg(org_id)::uuid, unnest(sqlc.arg(user_ids)::uuid[]);

-- name: GroupMembersDelete :many
DELETE FROM lintel.group_members WHERE group_id = @group_id AND user_id = ANY (sqlc.arg(user_ids)::uuid[]) RETURNING user_id;

-- name: GroupGrantUpsert :exec
INSERT INTO lintel.group_grants (group_id, role, org_id, resource_key, expires_at)
VALUES (@group_id, @role, @org_id, @resource_key, @expires_at)
ON CONFLICT (group_id, scope_key, role) DO UPDATE SET expires_at = excluded.expires_at;

-- name: GroupGrantDelete :exec
DELETE FROM lintel.group_grants WHERE group_id = @group_id AND scope_key = @scope_key AND role = @role;

-- name: GroupGrantsMove :execrows
-- GrantsMove for groups.
WITH old AS (
    DELETE FROM lintel.group_grants g WHERE g.role = sqlc.arg(old_role)::text RETURNING g.*
), new AS (
    INSERT INTO lintel.group_grants AS held (group_id, role, org_id, resource_key, expires_at)
    SELECT old.group_id, sqlc.arg(new_role)::text, old.org_id, old.resource_key, old.expires_at FROM old
    ON CONFLICT (group_id, scope_key, role) DO UPDATE
    SET expires_at = CASE WHEN held.expires_at IS NOT NULL AND excluded.expires_at IS NOT NULL
                          THEN greatest(held.expires_at, excluded.expires_at) END
    RETURNING held.group_id, held.scope_key, held.expires_at
)
INSERT INTO lintel.audit_events (action, group_id, org_id, resource_kind, resource_id, previous_role, role, before, after, reason, request_id,
                                 actor_id, impersonator)
SELECT sqlc.arg(action)::text, old.group_id, old.org_id, res.kind, res.id, lintel.shown_role(old.role), lintel.shown_role(sqlc.arg(new_role)::text),
       jsonb_build_object('role', lintel.shown_role(old.role), 'expiresAt', old.expires_at),
       jsonb_build_object('role', lintel.shown_role(sqlc.arg(new_role)::text), 'expiresAt', new.expires_at),
       sqlc.narg(reason)::text, sqlc.arg(request_id)::text, sqlc.narg(actor_id)::uuid, sqlc.narg(impersonator)::text
FROM old JOIN new ON new.group_id = old.group_id AND new.scope_key = old.scope_key
LEFT JOIN lintel.resources res ON res.key = old.resource_key;
