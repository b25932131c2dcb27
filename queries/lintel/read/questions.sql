-- name: QuestionFacts :many
-- For each question: the policy in force, the user, the org and the resource that it names, and a row for each of the
-- user's grants on the way from the platform down to there. What is not asked for, or not found, is the nil UUID or empty.
-- The row of an org grant has what the user's groups hold on that way too.
-- Each array hides behind a SELECT, so that Postgres plans the statement once and not for each number of questions.
-- As in the view people, holder_is_staff is left to Go. LIMIT and OFFSET keep each look-up a probe of an index, and out of a join over a whole table.
SELECT q.n::integer AS n, (SELECT p.id FROM lintel.policies p ORDER BY p.revision DESC LIMIT 1)::uuid AS policy_id,
       coalesce(u.id, '00000000-0000-0000-0000-000000000000')::uuid AS user_id, coalesce(u.clerk_id, '')::text AS clerk_id,
       u.verified_emails::text[] AS verified_emails, coalesce(u.suspended OR u.banned, false)::boolean AS suspended,
       coalesce(o.id, '00000000-0000-0000-0000-000000000000')::uuid AS org_id,
       coalesce(res.org_id, '00000000-0000-0000-0000-000000000000')::uuid AS resource_org_id, res.path::uuid[] AS path,
       coalesce(g.role, '')::text AS role, coalesce(g.org_id, '00000000-0000-0000-0000-000000000000')::uuid AS grant_org_id,
       coalesce(g.resource_key, '00000000-0000-0000-0000-000000000000')::uuid AS grant_resource_key,
       coalesce(g.membership_suspended, false)::boolean AS member_suspended,
       lintel.custom_role(g.role)::jsonb AS custom_role,
       (CASE WHEN g.org_id IS NULL OR g.resource_key IS NOT NULL THEN ''
             WHEN g.member_in_groups OR (SELECT true FROM lintel.group_grants everyone WHERE everyone.group_id = g.org_id LIMIT 1)
             THEN (SELECT coalesce(lines, '') FROM lintel.group_grant_lines(u.id, u.service_of IS NULL, g.org_id, g.org_id || res.path) lines)
             ELSE '' END)::text AS group_grants
FROM (
    SELECT unnest((SELECT sqlc.arg(numbers)::integer[])) AS n,
           unnest((SELECT sqlc.arg(user_ids)::uuid[])) AS user_id, unnest((SELECT sqlc.arg(clerk_ids)::text[])) AS clerk_id,
           unnest((SELECT sqlc.arg(org_ids)::uuid[])) AS org_id, unnest((SELECT sqlc.arg(slugs)::text[])) AS slug,
           unnest((SELECT sqlc.arg(kinds)::text[])) AS kind, unnest((SELECT sqlc.arg(resource_ids)::text[])) AS resource_id
) q
LEFT JOIN LATERAL (
    SELECT * FROM lintel.users WHERE q.clerk_id = '' AND id = q.user_id AND deleted_at IS NULL
    UNION ALL
    SELECT * FROM lintel.users WHERE q.clerk_id <> '' AND clerk_id = q.clerk_id AND deleted_at IS NULL
    LIMIT 1
) u ON true
LEFT JOIN LATERAL (
    SELECT id FROM lintel.orgs WHERE q.org_id <> '00000000-0000-0000-0000-000000000000' AND id = q.org_id
    UNION ALL
    SELECT id FROM lintel.orgs WHERE q.slug <> '' AND slug = q.slug
    LIMIT 1
) o ON true
LEFT JOIN LATERAL (SELECT org_id, path FROM lintel.resources WHERE q.kind <> '' AND kind = q.kind AND id = q.resource_id LIMIT 1) res ON true
LEFT JOIN LATERAL (
    SELECT role, org_id, resource_key, membership_suspended, member_in_groups FROM lintel.grant_states
    WHERE NOT membership_ended AND user_id = u.id AND scope_key = ANY (ARRAY['00000000-0000-0000-0000-000000000000', coalesce(res.org_id, o.id)] || res.path)
    OFFSET 0
) g ON true
WHERE (SELECT lintel.require_primary());
