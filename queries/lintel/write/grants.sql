-- name: GrantUpsert :exec
INSERT INTO lintel.grants (user_id, role, org_id, resource_key, expires_at)
VALUES (@user_id, @role, @org_id, @resource_key, @expires_at)
ON CONFLICT (user_id, scope_key, role) DO UPDATE SET expires_at = excluded.expires_at;

-- name: GrantsDeleteOthers :exec
DELETE FROM lintel.grants WHERE user_id = @user_id AND scope_key = @scope_key AND role <> ALL (sqlc.arg(kept_roles)::text[]);

-- name: GrantsDeleteInOrgs :exec
-- All that each user holds in an org and at its resources, and their places in its groups. The two arrays run in step.
WITH member AS (
    SELECT unnest(sqlc.arg(org_ids)::uuid[]) AS org_id, unnest(sqlc.arg(user_ids)::uuid[]) AS user_id
), places AS (
    DELETE FROM lintel.group_members m USING member WHERE m.user_id = member.user_id AND m.org_id = member.org_id
)
DELETE FROM lintel.grants g USING member WHERE g.user_id = member.user_id AND g.org_id = member.org_id;

-- name: GrantsDeleteAll :exec
WITH places AS (
    DELETE FROM lintel.group_members m WHERE m.user_id = @user_id
)
DELETE FROM lintel.grants g WHERE g.user_id = @user_id;

-- name: GrantsDeleteStrandedShares :exec
-- The shares of someone whose org roles were deleted by hand.
DELETE FROM lintel.grants g
WHERE g.org_id IS NOT NULL AND g.resource_key IS NOT NULL
  AND NOT EXISTS (SELECT FROM lintel.grants member WHERE member.user_id = g.user_id AND member.scope_key = g.org_id)
  AND NOT EXISTS (SELECT FROM lintel.memberships m WHERE m.org_id = g.org_id AND m.user_id = g.user_id AND m.kind = 'guest');

-- name: GrantsMove :many
-- Someone who holds both roles keeps the new one, for the longer of the two times.
WITH old AS (
    DELETE FROM lintel.grants g WHERE g.role = sqlc.arg(old_role)::text RETURNING g.*
), new AS (
    INSERT INTO lintel.grants AS held (user_id, role, org_id, resource_key, expires_at)
    SELECT old.user_id, sqlc.arg(new_role)::text, old.org_id, old.resource_key, old.expires_at FROM old
    ON CONFLICT (user_id, scope_key, role) DO UPDATE
    SET expires_at = CASE WHEN held.expires_at IS NOT NULL AND excluded.expires_at IS NOT NULL
                          THEN greatest(held.expires_at, excluded.expires_at) END
    RETURNING held.user_id, held.scope_key, held.expires_at
), former_members AS (
    UPDATE lintel.memberships m SET last_role = sqlc.arg(new_role)::text
    WHERE m.last_role = sqlc.arg(old_role)::text AND m.ends_at <= statement_timestamp()
), events AS (
    INSERT INTO lintel.audit_events (action, target_id, org_id, resource_kind, resource_id, previous_role, role, before, after, reason, request_id,
                                     actor_id, impersonator)
    SELECT sqlc.arg(action)::text, old.user_id, old.org_id, res.kind, res.id, lintel.shown_role(old.role), lintel.shown_role(sqlc.arg(new_role)::text),
           jsonb_build_object('role', lintel.shown_role(old.role), 'expiresAt', old.expires_at),
           jsonb_build_object('role', lintel.shown_role(sqlc.arg(new_role)::text), 'expiresAt', new.expires_at),
           sqlc.narg(reason)::text, sqlc.arg(request_id)::text, sqlc.narg(actor_id)::uuid, sqlc.narg(impersonator)::text
    FROM old JOIN new ON new.user_id = old.user_id AND new.scope_key = old.scope_key
    LEFT JOIN lintel.resources res ON res.key = old.resource_key
)
SELECT old.user_id FROM old;
