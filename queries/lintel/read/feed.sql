-- name: OldestExpiredGrants :many
SELECT user_id, org_id FROM lintel.expired_grants ORDER BY expires_at LIMIT sqlc.arg(max_rows)::integer;

-- name: FeedPosition :one
SELECT f.position FROM lintel.audit_events e JOIN lintel.feed f ON f.seq = e.seq WHERE e.id = @event_id;

-- name: FeedList :many
-- A topic is what the filters come to: an org, an action, the two joined, or empty for neither. Each topic is read
-- from its own index and stops at the page's size. Given "topic = x" Postgres may walk the whole feed in search of x,
-- so the topic is compared and sorted as a range, in an order that only its index has.
WITH wanted AS MATERIALIZED (
    SELECT unnest(sqlc.arg(topics)::text[]) AS topic,
           greatest(sqlc.arg(after)::bigint, CASE WHEN sqlc.narg(since)::timestamptz IS NOT NULL
                                                  THEN lintel.feed_position_before(sqlc.narg(since)::timestamptz) END) AS start
), page AS (
    SELECT found.position, found.seq FROM wanted, LATERAL (
        SELECT f.position, f.seq
        FROM (SELECT feed.position, feed.seq,
                     CASE WHEN sqlc.arg(by_org)::boolean AND sqlc.arg(by_action)::boolean THEN feed.org || feed.action
                          WHEN sqlc.arg(by_org)::boolean THEN feed.org
                          WHEN sqlc.arg(by_action)::boolean THEN feed.action END AS topic
              FROM lintel.feed) f
        WHERE CASE WHEN sqlc.arg(by_org)::boolean OR sqlc.arg(by_action)::boolean
                   THEN (f.topic, f.position) > (wanted.topic, wanted.start) AND f.topic <= wanted.topic
                   ELSE f.position > wanted.start END
          AND (SELECT true
               FROM lintel.visible_events(sqlc.narg(org_id)::uuid, sqlc.arg(below)::boolean, sqlc.arg(viewer)::uuid,
                                          sqlc.arg(platform_level)::integer, sqlc.arg(rank_platform)::integer, sqlc.arg(rank_org)::integer,
                                          sqlc.arg(owner_level)::integer, sqlc.arg(roles_in_sight)::text[]) shown
               WHERE shown.seq = f.seq AND (sqlc.narg(since)::timestamptz IS NULL OR shown.at >= sqlc.narg(since)))
        ORDER BY f.topic, f.position
        LIMIT sqlc.arg(max_rows)::integer
    ) found
    ORDER BY found.position
    LIMIT sqlc.arg(max_rows)::integer
)
SELECT sqlc.embed(e), (n.event_id IS NOT NULL)::boolean AS has_names, n.before AS name_before, n.after AS name_after,
       impersonator.id AS impersonator_id, lintel.membership_change(e)::text AS membership
FROM page
JOIN lintel.audit_events e ON e.seq = page.seq
LEFT JOIN lintel.audit_names n ON n.event_id = e.id
LEFT JOIN lintel.users impersonator ON impersonator.clerk_id = e.impersonator
ORDER BY page.position;

-- name: OrgsWithExpiredGroupGrants :many
SELECT DISTINCT org_id FROM lintel.expired_group_grants;
