-- name: PeopleByClerkID :many
SELECT * FROM lintel.people WHERE clerk_id = ANY (sqlc.arg(clerk_ids)::text[]);

-- name: PeopleByID :many
SELECT * FROM lintel.people WHERE id = ANY (sqlc.arg(ids)::uuid[]);

-- name: UserIDsByVerifiedEmail :many
SELECT id FROM lintel.users WHERE verified_emails @> ARRAY[sqlc.arg(email)::text] ORDER BY id;

-- name: UserInsert :execrows
INSERT INTO lintel.users (id, clerk_id) VALUES (@id, @clerk_id) ON CONFLICT (clerk_id) DO NOTHING;

-- name: UserSetName :exec
UPDATE lintel.users SET name = @name WHERE id = @id;

-- name: UserSetSuspended :exec
UPDATE lintel.users SET suspended = @suspended WHERE id = @id;

-- name: UserSetActiveOrg :exec
UPDATE lintel.users SET active_org_id = @org_id WHERE id = @id;

-- name: UserList :many
SELECT u.id
FROM lintel.listed_users(sqlc.arg(viewer)::uuid, sqlc.arg(platform_level)::integer,
                         sqlc.narg(pattern)::text, sqlc.narg(role)::text, sqlc.narg(suspended)::boolean) u
WHERE u.id > sqlc.arg(after)::uuid
ORDER BY u.id
LIMIT sqlc.arg(most)::integer;

-- name: UserCount :one
SELECT count(*)
FROM lintel.listed_users(sqlc.arg(viewer)::uuid, sqlc.arg(platform_level)::integer,
                         sqlc.narg(pattern)::text, sqlc.narg(role)::text, sqlc.narg(suspended)::boolean);
