-- name: EndpointInsert :execrows
-- It starts at the end of the feed.
INSERT INTO lintel.webhook_endpoints (id, url, actions, secret, position)
VALUES (@id, @url, @actions, @secret, lintel.feed_end())
ON CONFLICT (url) DO NOTHING;

-- name: EndpointFind :one
SELECT id FROM lintel.webhook_endpoints WHERE id::text = lower(sqlc.arg(id_or_url)::text) OR url = sqlc.arg(id_or_url)::text;

-- name: EndpointList :many
SELECT w.id, w.url, w.actions, w.failures, w.total_failures, w.last_error, next.id AS next_event_id,
       (lintel.feed_end() - w.position)::bigint AS lag_events,
       coalesce(extract(epoch FROM statement_timestamp() - next.at), 0)::float8 AS lag_seconds
FROM lintel.webhook_endpoints w
LEFT JOIN lintel.feed f ON f.position = w.position + 1
LEFT JOIN lintel.audit_events next ON next.seq = f.seq
ORDER BY w.created_at, w.id;

-- name: EndpointDelete :exec
DELETE FROM lintel.webhook_endpoints WHERE id = @id;

-- name: EndpointRotate :one
UPDATE lintel.webhook_endpoints
SET secret = @secret, old_secret = secret, old_secret_until = statement_timestamp() + make_interval(secs => sqlc.arg(seconds)::float8)
WHERE id = @id
RETURNING old_secret_until::timestamptz;

-- name: EndpointReplay :one
-- A job at work loses its lease. The lease's time stays, so that the job has stopped before the next begins.
UPDATE lintel.webhook_endpoints
SET position = CASE WHEN sqlc.arg(may_skip)::boolean THEN sqlc.arg(after)::bigint ELSE least(position, sqlc.arg(after)::bigint) END,
    lease = NULL, failures = 0, last_error = NULL, retry_at = statement_timestamp()
WHERE id = @id
RETURNING (lintel.feed_end() - position)::bigint AS lag_events;

-- name: LeasesTake :many
UPDATE lintel.webhook_endpoints w
SET lease = gen_random_uuid(), leased_until = statement_timestamp() + make_interval(secs => sqlc.arg(seconds)::float8)
WHERE w.id = ANY (ARRAY(SELECT due.id FROM lintel.due_endpoints due FOR UPDATE SKIP LOCKED))
RETURNING w.id, w.lease::uuid AS lease;

-- name: LeaseRenew :one
-- It gives no row to a job that has lost its lease, and so does LeaseAdvance.
UPDATE lintel.webhook_endpoints
SET leased_until = statement_timestamp() + make_interval(secs => sqlc.arg(seconds)::float8)
WHERE id = @id AND lease = sqlc.arg(lease)::uuid
RETURNING url, actions, position, failures, secret,
          (CASE WHEN old_secret_until > statement_timestamp() THEN old_secret ELSE '' END)::text AS old_secret;

-- name: LeaseAdvance :one
UPDATE lintel.webhook_endpoints SET position = @position, failures = 0, last_error = NULL
WHERE id = @id AND lease = sqlc.arg(lease)::uuid
RETURNING url, actions, position, failures, secret,
          (CASE WHEN old_secret_until > statement_timestamp() THEN old_secret ELSE '' END)::text AS old_secret;

-- name: LeaseFail :exec
UPDATE lintel.webhook_endpoints
SET position = @position, failures = failures + 1, total_failures = total_failures + 1, last_error = sqlc.arg(cause)::text,
    retry_at = statement_timestamp() + make_interval(secs => sqlc.arg(pause_seconds)::float8)
WHERE id = @id AND lease = sqlc.arg(lease)::uuid;

-- name: LeaseEnd :exec
UPDATE lintel.webhook_endpoints SET lease = NULL, leased_until = statement_timestamp()
WHERE id = @id AND lease = sqlc.arg(lease)::uuid;
