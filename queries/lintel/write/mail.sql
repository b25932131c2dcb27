-- A write takes these two locks after its org's, in this order and once each, so they cannot deadlock.

-- name: LockMailSender :exec
SELECT pg_advisory_xact_lock(1280201784, hashtext(sqlc.arg(sender_id)::uuid::text));

-- name: LockMailAddress :exec
SELECT pg_advisory_xact_lock(1280201785, hashtext(encode(sqlc.arg(address_hash)::bytea, 'hex')));

-- name: MailSendAges :one
-- For each limit, the ages in seconds of the last day's sends that it counts, newest first.
WITH recent AS NOT MATERIALIZED (
    SELECT s.sender_id, s.org_id, s.address_hash, floor(extract(epoch FROM statement_timestamp() - s.sent_at))::integer AS age
    FROM lintel.mail_sends s WHERE s.sent_at > statement_timestamp() - interval '24 hours'
)
SELECT ARRAY(SELECT age FROM recent WHERE recent.sender_id = sqlc.narg(sender_id)::uuid ORDER BY age)::integer[] AS by_sender,
       ARRAY(SELECT age FROM recent WHERE recent.org_id = sqlc.arg(org_id)::uuid ORDER BY age)::integer[] AS by_org,
       ARRAY(SELECT age FROM recent WHERE recent.address_hash = sqlc.arg(address_hash)::bytea ORDER BY age)::integer[] AS to_address,
       ARRAY(SELECT age FROM recent WHERE recent.address_hash = sqlc.arg(address_hash)::bytea
             AND (recent.sender_id = sqlc.narg(sender_id)::uuid OR recent.org_id = sqlc.arg(org_id)::uuid) ORDER BY age)::integer[] AS repeats;

-- name: MailSendInsert :exec
INSERT INTO lintel.mail_sends (id, sender_id, org_id, address_hash) VALUES (@id, @sender_id, @org_id, @address_hash);

-- name: MailSendsDeleteOld :exec
DELETE FROM lintel.mail_sends WHERE id IN (
    SELECT id FROM lintel.mail_sends WHERE sent_at <= statement_timestamp() - interval '24 hours' FOR UPDATE SKIP LOCKED);

-- name: OrgFounder :many
-- Whoever made the org, if they have ever been in it. That leaves out staff and back ends, who make orgs for others.
SELECT m.user_id FROM lintel.orgs o JOIN lintel.memberships m ON m.org_id = o.id AND m.user_id = o.created_by WHERE o.id = @id;
