-- name: PeopleByClerkID :many
SELECT * FROM lintel.people WHERE clerk_id = ANY (sqlc.arg(clerk_ids)::text[]);

-- name: PeopleByID :many
SELECT * FROM lintel.people WHERE id = ANY (sqlc.arg(ids)::uuid[]);

-- name: UserIDByClerkID :one
SELECT id FROM lintel.users WHERE clerk_id = @clerk_id;

-- name: UserIDsByVerifiedEmail :many
SELECT id FROM lintel.users WHERE verified_emails && sqlc.arg(spellings)::text[] ORDER BY id;

-- name: UserList :many
SELECT u.id
FROM lintel.listed_users(sqlc.arg(viewer)::uuid, sqlc.arg(platform_level)::integer,
                         sqlc.narg(pattern)::text, sqlc.narg(role)::text, sqlc.narg(suspended)::boolean) u
WHERE u.id > sqlc.arg(after)::uuid AND (sqlc.narg(emails)::text[] IS NULL OR u.verified_emails && sqlc.narg(emails)::text[])
ORDER BY u.id
LIMIT sqlc.arg(max_rows)::integer;

-- name: UserCount :one
SELECT count(*)
FROM lintel.listed_users(sqlc.arg(viewer)::uuid, sqlc.arg(platform_level)::integer,
                         sqlc.narg(pattern)::text, sqlc.narg(role)::text, sqlc.narg(suspended)::boolean) u
WHERE sqlc.narg(emails)::text[] IS NULL OR u.verified_emails && sqlc.narg(emails)::text[];

-- name: UserSyncStates :many
SELECT clerk_id, clerk_updated_at, banned, (deleted_at IS NOT NULL)::boolean AS deleted FROM lintel.users
WHERE clerk_id > sqlc.arg(after)::text AND service_of IS NULL ORDER BY clerk_id LIMIT sqlc.arg(max_rows)::integer;
