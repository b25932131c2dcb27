-- name: AuditList :many
SELECT sqlc.embed(e), (n.event_id IS NOT NULL)::boolean AS has_names, n.before AS name_before, n.after AS name_after,
       impersonator.id AS impersonator_id, lintel.membership_change(e)::text AS membership
FROM (
    SELECT shown.seq
    FROM lintel.visible_events(sqlc.narg(org_id)::uuid, sqlc.arg(below)::boolean, sqlc.arg(viewer)::uuid, sqlc.arg(platform_level)::integer,
                               sqlc.arg(rank_platform)::integer, sqlc.arg(rank_org)::integer, sqlc.arg(owner_level)::integer,
                               sqlc.arg(roles_in_sight)::text[]) shown
    WHERE (sqlc.narg(target_id)::uuid IS NULL OR shown.target_id = sqlc.narg(target_id))
      AND (sqlc.narg(actor_id)::uuid IS NULL OR shown.actor_id = sqlc.narg(actor_id))
      AND (sqlc.narg(action)::text IS NULL OR shown.action = sqlc.narg(action))
      AND (sqlc.narg(after)::uuid IS NULL OR shown.seq < (SELECT last.seq FROM lintel.audit_events last WHERE last.id = sqlc.narg(after)))
    ORDER BY shown.seq DESC
    LIMIT sqlc.arg(max_rows)::integer
) page
JOIN lintel.audit_events e ON e.seq = page.seq
LEFT JOIN lintel.audit_names n ON n.event_id = e.id
LEFT JOIN lintel.users impersonator ON impersonator.clerk_id = e.impersonator
ORDER BY e.seq DESC;
