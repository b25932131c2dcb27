-- name: ServiceAccountInsert :exec
INSERT INTO lintel.users (id, clerk_id, name, service_of) VALUES (@id, sqlc.arg(id)::uuid::text, sqlc.arg(name)::text, sqlc.arg(home)::uuid);

-- name: ServiceAccountsDelete :exec
-- The name stays, for the audit log.
WITH keys AS (
    UPDATE lintel.api_keys SET revoked_at = statement_timestamp() WHERE user_id = ANY (sqlc.arg(ids)::uuid[]) AND revoked_at IS NULL
)
UPDATE lintel.users SET deleted_at = statement_timestamp(), suspended = false WHERE id = ANY (sqlc.arg(ids)::uuid[]) AND service_of IS NOT NULL;

-- name: KeyInsert :exec
INSERT INTO lintel.api_keys (id, user_id, hash, prefix, opens_authzen, expires_at) VALUES (@id, @user_id, @hash, @prefix, @opens_authzen, @expires_at);

-- name: KeyRevoke :exec
UPDATE lintel.api_keys SET revoked_at = statement_timestamp() WHERE id = @id;

-- name: KeySetUsed :exec
-- It runs in requests that only read, so it waits for no lock. The next request tries again.
UPDATE lintel.api_keys SET last_used_at = statement_timestamp()
WHERE id = (SELECT k.id FROM lintel.api_keys k WHERE k.id = sqlc.arg(key_id)::uuid FOR NO KEY UPDATE SKIP LOCKED);
