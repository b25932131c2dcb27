-- name: FeedWork :one
-- What there is to do. It is all that an idle replica sends, and min keeps each look-up a probe of an index.
SELECT ((SELECT min(seq) FROM lintel.feed_queue) IS NOT NULL)::boolean AS has_queued_events,
       ((SELECT min(expires_at) FROM lintel.expired_grants) IS NOT NULL
        OR (SELECT min(expires_at) FROM lintel.expired_group_grants) IS NOT NULL)::boolean AS has_expired_grants,
       EXISTS (SELECT FROM lintel.due_endpoints)::boolean AS has_due_endpoints;

-- name: FeedNumber :one
SELECT lintel.number_events(sqlc.arg(max_rows)::integer)::integer;

-- name: FeedEnd :one
SELECT lintel.feed_end()::bigint;

-- name: FeedPositionBefore :one
SELECT lintel.feed_position_before(sqlc.arg(since)::timestamptz)::bigint;

-- name: FeedUnseenActions :many
SELECT named.action::text FROM (SELECT unnest(sqlc.arg(actions)::text[]) AS action) named
WHERE (SELECT min(e.seq) FROM lintel.audit_events e WHERE e.action = named.action) IS NULL;

-- name: FeedRange :many
-- The events after one position and up to another, under no ceiling. Null actions are all.
SELECT f.position, sqlc.embed(e), lintel.membership_change(e)::text AS membership,
       (n.event_id IS NOT NULL)::boolean AS has_names, n.before AS name_before, n.after AS name_after,
       actor.clerk_id AS actor_clerk_id, target.clerk_id AS target_clerk_id, impersonator.id AS impersonator_id,
       actor.service_of AS actor_service_of, target.service_of AS target_service_of,
       o.name AS org_name, o.slug AS org_slug
FROM lintel.feed f
JOIN lintel.audit_events e ON e.seq = f.seq
LEFT JOIN lintel.audit_names n ON n.event_id = e.id
LEFT JOIN lintel.users actor ON actor.id = e.actor_id
LEFT JOIN lintel.users target ON target.id = e.target_id
LEFT JOIN lintel.users impersonator ON impersonator.clerk_id = e.impersonator
LEFT JOIN lintel.orgs o ON o.id = e.org_id
WHERE f.position > sqlc.arg(after)::bigint AND f.position <= sqlc.arg(up_to)::bigint
  AND (sqlc.narg(actions)::text[] IS NULL OR f.action = ANY (sqlc.narg(actions)::text[]))
ORDER BY f.position;
