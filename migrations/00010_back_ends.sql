-- +goose Up

-- Writes wait until this commits. Reads go on.
SELECT pg_advisory_xact_lock(1280201777, 0);

CREATE INDEX users_service_accounts ON lintel.users (service_of, id) WHERE service_of IS NOT NULL;

-- A service account's keys. The secret is shown once, and only its SHA-256 is kept.
CREATE TABLE lintel.api_keys (
    id            uuid PRIMARY KEY,
    user_id       uuid NOT NULL REFERENCES lintel.users,
    hash          bytea NOT NULL UNIQUE,
    -- The start of the secret, to tell keys apart.
    prefix        text NOT NULL,
    -- AuthZEN has no ceiling, so it is only for a key whose issuer has none.
    opens_authzen boolean NOT NULL,
    created_at    timestamptz NOT NULL DEFAULT statement_timestamp(),
    expires_at    timestamptz,
    last_used_at  timestamptz,
    revoked_at    timestamptz
);
CREATE INDEX api_keys_user ON lintel.api_keys (user_id, id);

-- The database's clock alone decides a key's expiry, as it does a grant's.
CREATE VIEW lintel.key_states AS
SELECT id, user_id, hash, prefix, opens_authzen, created_at, expires_at, last_used_at, revoked_at,
       (CASE WHEN revoked_at IS NOT NULL THEN 'revoked' WHEN expires_at <= statement_timestamp() THEN 'expired' ELSE 'live' END)::text AS state
FROM lintel.api_keys;

-- It stands apart from orgs, which nearly every request reads. json keeps the text, so a number stays as it was written.
CREATE TABLE lintel.org_metadata (
    org_id   uuid PRIMARY KEY REFERENCES lintel.orgs ON DELETE CASCADE,
    metadata json NOT NULL
);

-- A digest of the input that made an org or a resource, so that a back end's retry can be told from a clash.
-- Neither an org's id nor a resource's key is ever used again, so a row may outlive its scope.
CREATE TABLE lintel.creations (
    scope_key    uuid PRIMARY KEY,
    input_digest bytea NOT NULL
);
