-- Your own statements go in this folder, in files of your own. sqlc needs one to be here, so this is it.

-- name: DatabaseClock :one
SELECT statement_timestamp()::timestamptz;
