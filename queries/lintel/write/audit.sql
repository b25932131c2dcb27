-- name: AuditInsert :exec
INSERT INTO lintel.audit_events (id, action, actor_id, impersonator, target_id, org_id, resource_kind, resource_id,
                                 previous_role, role, before, after, reason, request_id, group_id)
VALUES (@id, @action, @actor_id, @impersonator, @target_id, @org_id, @resource_kind, @resource_id,
        @previous_role, @role, @before, @after, @reason, @request_id, @group_id);

-- name: AuditNamesInsert :exec
INSERT INTO lintel.audit_names (event_id, user_id, before, after) VALUES (@event_id, @user_id, @before, @after);

-- name: UseUTC :exec
-- For times that Postgres itself writes into an event.
SELECT set_config('TimeZone', 'UTC', true);
