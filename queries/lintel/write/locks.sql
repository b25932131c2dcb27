-- Every lock ends with its transaction, so all of them work behind PgBouncer.
-- The first number is "LNT" and a digit, to stay clear of the adopter's own advisory locks.

-- name: LockPlatform :exec
SELECT pg_advisory_xact_lock(1280201777, 0);

-- name: LockPlatformShared :exec
SELECT pg_advisory_xact_lock_shared(1280201777, 0);

-- name: LockOrg :exec
SELECT pg_advisory_xact_lock(1280201778, hashtext(sqlc.arg(org_id)::uuid::text));

-- name: LockUser :exec
SELECT id FROM lintel.users WHERE id = @id FOR NO KEY UPDATE;
