-- name: MembershipsBegin :exec
-- A suspension from an earlier membership stays. The two arrays run in step.
INSERT INTO lintel.memberships (org_id, user_id, kind)
SELECT joining.org_id, joining.user_id, (SELECT CASE WHEN u.service_of IS NULL THEN 'member' ELSE 'service' END FROM lintel.users u WHERE u.id = joining.user_id)
FROM (SELECT unnest(sqlc.arg(org_ids)::uuid[]) AS org_id, unnest(sqlc.arg(user_ids)::uuid[]) AS user_id) joining
ON CONFLICT (org_id, user_id) DO UPDATE SET kind = excluded.kind, started_at = excluded.started_at, ends_at = NULL, last_role = NULL, name = NULL;

-- name: MembershipEnd :exec
-- The trigger on grants has set ends_at.
UPDATE lintel.memberships SET last_role = sqlc.arg(last_role)::text, name = NULL WHERE org_id = @org_id AND user_id = @user_id;

-- name: GuestsBegin :exec
-- A suspension from an earlier membership stays, and so does a former member's last role. The two arrays run in step.
INSERT INTO lintel.memberships (org_id, user_id, kind)
SELECT unnest(sqlc.arg(org_ids)::uuid[]), unnest(sqlc.arg(user_ids)::uuid[]), 'guest'
ON CONFLICT (org_id, user_id) DO UPDATE SET kind = excluded.kind, started_at = excluded.started_at, ends_at = NULL, name = NULL;

-- name: GuestEnd :exec
UPDATE lintel.memberships SET kind = 'former_guest', name = NULL WHERE org_id = @org_id AND user_id = @user_id;

-- name: GuestsRecordEnded :exec
SELECT lintel.record_ended_guests(sqlc.arg(org_id)::uuid, sqlc.narg(user_id)::uuid, sqlc.arg(request_id)::text);

-- name: MembershipSetName :exec
UPDATE lintel.memberships SET name = @name WHERE org_id = @org_id AND user_id = @user_id;

-- name: MembershipSetSuspended :exec
UPDATE lintel.memberships SET suspended = @suspended, suspended_as = @suspended_as WHERE org_id = @org_id AND user_id = @user_id;
