-- +goose Up

-- The mail that the limits count. A row is deleted once it is a day old.
-- It has no foreign keys, so that deleting an invitation, an org or a user gives no allowance back.
CREATE TABLE lintel.mail_sends (
    id           uuid PRIMARY KEY,
    -- Whose allowance it came from. Null for a platform service account, which has no limit of its own.
    sender_id    uuid,
    org_id       uuid NOT NULL,
    -- Keyed with LINTEL_SECRET, so that the database alone cannot confirm a guess.
    address_hash bytea NOT NULL,
    sent_at      timestamptz NOT NULL DEFAULT statement_timestamp()
);
CREATE INDEX mail_sends_sender ON lintel.mail_sends (sender_id, sent_at);
CREATE INDEX mail_sends_org ON lintel.mail_sends (org_id, sent_at);
CREATE INDEX mail_sends_address ON lintel.mail_sends (address_hash, sent_at);
