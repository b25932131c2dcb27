-- name: AuditList :many
-- An event shows if the viewer can see the person that it is about, or could while they were a member.
-- One about nobody, such as an invitation, is judged by its role.
SELECT sqlc.embed(e), (n.event_id IS NOT NULL)::boolean AS has_names, n.before AS name_before, n.after AS name_after,
       impersonator.id AS impersonator_id
FROM lintel.audit_events e
LEFT JOIN lintel.audit_names n ON n.event_id = e.id
LEFT JOIN lintel.users impersonator ON impersonator.clerk_id = e.impersonator
WHERE (sqlc.narg(org_id)::uuid IS NULL OR e.org_id = sqlc.narg(org_id))
  AND (sqlc.arg(below)::boolean OR e.org_id IS NOT DISTINCT FROM sqlc.narg(org_id) AND e.resource_id IS NULL)
  AND (sqlc.narg(target_id)::uuid IS NULL OR e.target_id = sqlc.narg(target_id))
  AND (sqlc.narg(actor_id)::uuid IS NULL OR e.actor_id = sqlc.narg(actor_id))
  AND (sqlc.narg(action)::text IS NULL OR e.action = sqlc.narg(action))
  AND (sqlc.narg(after)::uuid IS NULL OR e.seq < (SELECT last.seq FROM lintel.audit_events last WHERE last.id = sqlc.narg(after)))
  AND CASE WHEN e.target_id IS NULL THEN
        e.role IS NULL OR sqlc.arg(platform_level)::integer >= 0 OR e.role = ANY (sqlc.arg(roles_in_sight)::text[])
      ELSE
        (SELECT true FROM lintel.visible_users(sqlc.arg(viewer)::uuid, sqlc.arg(platform_level)::integer) u WHERE u.id = e.target_id)
        OR (SELECT true FROM lintel.visible_members(sqlc.narg(org_id)::uuid, sqlc.arg(viewer)::uuid, sqlc.arg(platform_level)::integer,
                                                    sqlc.arg(rank_platform)::integer, sqlc.arg(rank_org)::integer) m
            WHERE m.user_id = e.target_id)
        OR (SELECT true FROM lintel.visible_former_members(sqlc.narg(org_id)::uuid, sqlc.arg(rank_platform)::integer,
                                                           sqlc.arg(rank_org)::integer, sqlc.arg(owner_level)::integer) m
            WHERE m.user_id = e.target_id)
      END
ORDER BY e.seq DESC
LIMIT sqlc.arg(max_rows)::integer;
