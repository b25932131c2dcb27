-- name: SharesInForce :many
-- A user's grants at resources: of these roles, in these orgs or in none, and not about to end.
SELECT g.role, g.org_id, g.expires_at, r.kind, r.id
FROM lintel.live_grants g JOIN lintel.resources r ON r.key = g.resource_key
WHERE g.user_id = @user_id AND g.role = ANY (sqlc.arg(roles)::text[])
  AND (g.org_id IS NULL OR g.org_id = ANY (sqlc.arg(org_ids)::uuid[]))
  AND (g.expires_at IS NULL OR g.expires_at > statement_timestamp() + interval '1 second')
ORDER BY g.scope_key, g.role
LIMIT sqlc.arg(most)::integer;
