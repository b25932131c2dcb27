-- +goose Up

-- The schema lintel is made before goose runs, since goose keeps its own table there.
-- +goose StatementBegin
DO $$ BEGIN
    IF current_setting('server_version_num')::int < 150000 THEN
        RAISE 'Lintel needs Postgres 15 or later, and this is %', current_setting('server_version');
    END IF;
END $$;
-- +goose StatementEnd

-- Every policy that was applied. The highest revision is in force.
CREATE TABLE lintel.policies (
    revision   bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    -- Replicas know a policy by id, because a restored backup can use a revision number again.
    id         uuid NOT NULL UNIQUE DEFAULT gen_random_uuid(),
    name       text NOT NULL,
    source     text NOT NULL,
    applied_at timestamptz NOT NULL DEFAULT statement_timestamp()
);

-- What SQL needs to know of the roles in force. A retired role has level 0.
CREATE TABLE lintel.roles (
    key       text PRIMARY KEY,
    level     integer NOT NULL,
    cascades  boolean NOT NULL,
    exclusive boolean NOT NULL,
    keep_one  text[] NOT NULL,
    -- A bit for each permission, at its position: held on every row, and held on one's own rows only.
    every_row bytea NOT NULL,
    own_rows  bytea NOT NULL,
    -- Whether it has on every row something that another role has on own rows only.
    beyond_own boolean NOT NULL,
    -- For a role from a token: the JSON objects of which the claims must contain one.
    claims        jsonb[],
    second_factor boolean NOT NULL
);
CREATE INDEX roles_claimed ON lintel.roles (key) WHERE claims IS NOT NULL;

-- The permissions of the policy in force.
CREATE TABLE lintel.permissions (
    name     text PRIMARY KEY,
    position integer NOT NULL
);

CREATE TABLE lintel.users (
    id               uuid PRIMARY KEY,
    -- Every request finds its caller by this, and bytes compare faster than words.
    clerk_id         text COLLATE "C" NOT NULL UNIQUE,
    -- Not unique: someone who signs up again gets a new Clerk id and the same address.
    email            text,
    -- In lower case.
    verified_emails  text[] NOT NULL DEFAULT '{}',
    name             text,
    -- The name that Clerk last gave, to tell a change there from a rename here.
    clerk_name       text,
    image_url        text,
    -- Suspended in Lintel and banned in Clerk are kept apart, so that lifting one does not lift the other.
    suspended        boolean NOT NULL DEFAULT false,
    banned           boolean NOT NULL DEFAULT false,
    -- Only a preference. It counts while the user is an active member.
    active_org_id    uuid,
    -- Null until Clerk's profile has been seen.
    clerk_updated_at timestamptz,
    created_at       timestamptz NOT NULL DEFAULT statement_timestamp(),
    -- A deleted user's row stays, with nothing personal in it, so that a late webhook cannot bring them back.
    deleted_at       timestamptz,
    -- What search looks in. It is stored because ILIKE would lower each row's text again, at four times the cost.
    searched         text NOT NULL GENERATED ALWAYS AS (lower(coalesce(name, '') || E'\n' || coalesce(email, ''))) STORED
);
-- With the usual hundred samples, Postgres takes a common given name for a rare one, and sorts all who have it for each page.
ALTER TABLE lintel.users ALTER searched SET STATISTICS 1000;
CREATE INDEX users_verified_emails ON lintel.users USING gin (verified_emails);

-- Clerk sessions whose tokens are refused although they have not expired.
CREATE TABLE lintel.ended_sessions (
    id       text PRIMARY KEY,
    ended_at timestamptz NOT NULL DEFAULT statement_timestamp()
);
CREATE INDEX ended_sessions_age ON lintel.ended_sessions (ended_at);

CREATE TABLE lintel.orgs (
    -- The least UUID stands for the platform, and the greatest for everywhere.
    id         uuid PRIMARY KEY CHECK (id NOT IN ('00000000-0000-0000-0000-000000000000', 'ffffffff-ffff-ffff-ffff-ffffffffffff')),
    name       text NOT NULL,
    slug       text NOT NULL UNIQUE,
    created_at timestamptz NOT NULL DEFAULT statement_timestamp()
);

-- What an org says about a member, apart from their roles. A row counts only while an org grant is live.
CREATE TABLE lintel.memberships (
    org_id    uuid NOT NULL REFERENCES lintel.orgs ON DELETE CASCADE,
    -- It needs no foreign key, since that grant has one.
    user_id   uuid NOT NULL,
    name      text,
    suspended boolean NOT NULL DEFAULT false,
    PRIMARY KEY (org_id, user_id)
);
CREATE INDEX memberships_user ON lintel.memberships (user_id);
-- Few memberships have anything to say, so a request learns that from an index that stays in memory.
CREATE INDEX memberships_marked ON lintel.memberships (user_id, org_id) WHERE suspended OR name IS NOT NULL;

CREATE TABLE lintel.resources (
    key    uuid PRIMARY KEY,
    kind   text NOT NULL,
    -- The adopter's own id.
    id     text NOT NULL,
    org_id uuid REFERENCES lintel.orgs ON DELETE CASCADE,
    -- The keys from the topmost ancestor down to this row.
    path   uuid[] NOT NULL CHECK (cardinality(path) BETWEEN 1 AND 32 AND path[cardinality(path)] = key),
    UNIQUE (kind, id)
);
CREATE INDEX resources_kind ON lintel.resources (kind, key);
CREATE INDEX resources_org ON lintel.resources (org_id, kind, key);
CREATE INDEX resources_path ON lintel.resources USING gin (path);

-- A user holds a role at a scope, perhaps until a time.
CREATE TABLE lintel.grants (
    user_id      uuid NOT NULL REFERENCES lintel.users,
    role         text NOT NULL REFERENCES lintel.roles,
    org_id       uuid,
    resource_key uuid REFERENCES lintel.resources ON DELETE CASCADE,
    expires_at   timestamptz,
    -- One column to find a scope by. The platform is the nil UUID.
    scope_key    uuid NOT NULL
        GENERATED ALWAYS AS (coalesce(resource_key, org_id, '00000000-0000-0000-0000-000000000000')) STORED,
    PRIMARY KEY (user_id, scope_key, role),
    -- Ending a membership ends the grants in the org, and at its resources.
    FOREIGN KEY (org_id, user_id) REFERENCES lintel.memberships ON DELETE CASCADE
);
CREATE INDEX grants_scope ON lintel.grants (scope_key, role, user_id);
CREATE INDEX grants_resource ON lintel.grants (resource_key, user_id) WHERE resource_key IS NOT NULL;

CREATE TABLE lintel.invitations (
    id         uuid PRIMARY KEY,
    org_id     uuid NOT NULL REFERENCES lintel.orgs ON DELETE CASCADE,
    -- In lower case.
    email      text NOT NULL,
    role       text NOT NULL,
    sender_id  uuid NOT NULL REFERENCES lintel.users,
    -- Who answered, or dropped the address, so that the row can be erased with them.
    invitee_id uuid REFERENCES lintel.users,
    status     text NOT NULL DEFAULT 'PENDING' CHECK (status IN ('PENDING', 'ACCEPTED', 'DECLINED', 'REVOKED')),
    created_at timestamptz NOT NULL DEFAULT statement_timestamp(),
    expires_at timestamptz NOT NULL
);
CREATE INDEX invitations_org ON lintel.invitations (org_id, id);
CREATE INDEX invitations_email ON lintel.invitations (email, id);
CREATE INDEX invitations_invitee ON lintel.invitations (invitee_id) WHERE invitee_id IS NOT NULL;

-- No foreign keys: an event outlives what it is about.
CREATE TABLE lintel.audit_events (
    -- seq gives the order. Clients see id instead, because gaps in seq would count the hidden events.
    seq           bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    id            uuid NOT NULL UNIQUE DEFAULT gen_random_uuid(),
    at            timestamptz NOT NULL DEFAULT statement_timestamp(),
    action        text NOT NULL,
    actor_id      uuid,
    -- A Clerk id, which may be of nobody in users.
    impersonator  text,
    target_id     uuid,
    org_id        uuid,
    resource_kind text,
    resource_id   text,
    previous_role text,
    role          text,
    before        jsonb,
    after         jsonb,
    reason        text,
    request_id    text NOT NULL
);
CREATE INDEX audit_events_org ON lintel.audit_events (org_id, seq) WHERE org_id IS NOT NULL;
CREATE INDEX audit_events_target ON lintel.audit_events (target_id, seq);
CREATE INDEX audit_events_actor ON lintel.audit_events (actor_id, seq) WHERE actor_id IS NOT NULL;
CREATE INDEX audit_events_action ON lintel.audit_events (action, seq);

-- The names in a rename stand apart from the event, so that they can be erased with the person.
CREATE TABLE lintel.audit_names (
    event_id uuid PRIMARY KEY,
    user_id  uuid NOT NULL REFERENCES lintel.users,
    before   text,
    after    text
);
CREATE INDEX audit_names_user ON lintel.audit_names (user_id);

-- +goose StatementBegin
CREATE FUNCTION lintel.refuse_audit_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF TG_LEVEL = 'ROW' THEN
        IF EXISTS (SELECT FROM lintel.users WHERE id = OLD.user_id AND deleted_at IS NOT NULL) THEN
            RETURN OLD;
        END IF;
    END IF;
    RAISE 'the audit log is append-only: % on % is refused', TG_OP, TG_TABLE_NAME USING ERRCODE = 'insufficient_privilege';
END $$;
-- +goose StatementEnd

CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON lintel.audit_events
    FOR EACH STATEMENT EXECUTE FUNCTION lintel.refuse_audit_change();
CREATE TRIGGER append_only BEFORE UPDATE OR TRUNCATE ON lintel.audit_names
    FOR EACH STATEMENT EXECUTE FUNCTION lintel.refuse_audit_change();
CREATE TRIGGER erase_only_the_deleted BEFORE DELETE ON lintel.audit_names
    FOR EACH ROW EXECUTE FUNCTION lintel.refuse_audit_change();
-- ALWAYS, so that session_replication_role does not switch them off.
ALTER TABLE lintel.audit_events ENABLE ALWAYS TRIGGER append_only;
ALTER TABLE lintel.audit_names ENABLE ALWAYS TRIGGER append_only;
ALTER TABLE lintel.audit_names ENABLE ALWAYS TRIGGER erase_only_the_deleted;
