-- name: CustomRolesUpsert :exec
-- Each must have its row in roles already.
INSERT INTO lintel.custom_roles (key, org_id, label, base, permissions)
SELECT r.key || '@' || r.org, r.org, r.label, r.base, coalesce(r.permissions, '{}')
FROM jsonb_to_recordset(sqlc.arg(definitions)::jsonb) AS r(key text, org uuid, label text, base text, permissions text[])
ON CONFLICT (key) DO UPDATE SET label = excluded.label, base = excluded.base, permissions = excluded.permissions;

-- name: CustomRoleDelete :exec
DELETE FROM lintel.custom_roles WHERE key = @key;

-- name: CustomRolesMove :exec
UPDATE lintel.custom_roles SET base = @new_base WHERE base = @old_base;

-- name: FormerMembersMove :exec
-- A later role with the same key must not change the rank that they left with.
UPDATE lintel.memberships SET last_role = sqlc.arg(new_role)::text WHERE org_id = @org_id AND last_role = sqlc.arg(old_role)::text;
