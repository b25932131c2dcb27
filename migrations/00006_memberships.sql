-- +goose Up

-- Replicas of the first release run beside this migration and after it. So it only adds, and what they do not know
-- to write is kept by triggers. A later migration fills the new columns, which takes longer but holds up no read.

-- Writes wait at the platform's lock. The tables are taken only when they come free at once, because waiting for one
-- would hold up every read behind it, or deadlock with a read that has another. Between tries, writes go on too.
-- +goose StatementBegin
DO $$ BEGIN
    LOOP
        BEGIN
            PERFORM pg_advisory_xact_lock(1280201777, 0);
            SET LOCAL lock_timeout = '100ms';
            LOCK lintel.users, lintel.memberships, lintel.orgs, lintel.invitations, lintel.audit_events;
            LOCK lintel.roles, lintel.grants, lintel.resources IN SHARE ROW EXCLUSIVE MODE;
            SET LOCAL lock_timeout = 0;
            EXIT;
        EXCEPTION WHEN lock_not_available THEN
            PERFORM pg_sleep(0.5);
        END;
    END LOOP;
END $$;
-- +goose StatementEnd

-- A membership is a fact of its own. The row stays when it ends, and with it the suspension.
ALTER TABLE lintel.memberships
    -- 'member' for a person with an org role, 'service' for a service account, and 'guest' for a person who holds only shares.
    -- A guest becomes a 'former_guest' once their end is in the audit log. Lists of members have only the first kind.
    ADD kind       text NOT NULL DEFAULT 'member',
    ADD started_at timestamptz NOT NULL DEFAULT statement_timestamp(),
    -- When it ends or ended. It is null while a member holds a standing org role, or a guest a standing share.
    ADD ends_at    timestamptz,
    -- The role that they have at the end. Where that is not known, they are judged as an owner.
    ADD last_role  text,
    -- The highest role that groups gave them when they were suspended. An expiry runs no code, so last_role can lack it.
    ADD suspended_as text,
    -- It spares a request by anyone else the search for their groups. A trigger keeps it.
    ADD in_groups  boolean NOT NULL DEFAULT false,
    -- What a list in order of name goes by. A trigger keeps it.
    ADD sort_name  text COLLATE "C" NOT NULL DEFAULT '';
ALTER TABLE lintel.memberships ADD FOREIGN KEY (last_role) REFERENCES lintel.roles ON DELETE SET NULL NOT VALID;

ALTER TABLE lintel.users
    -- The claim roles last seen on their token, or null for none, and when the token that changed them was issued.
    ADD claim_roles    text[],
    ADD claim_roles_at timestamptz,
    -- For a service account, the org that it belongs to, or the nil UUID for the platform. It is null for a person.
    -- An account has no Clerk id, so its own id stands in clerk_id.
    ADD service_of     uuid,
    -- It spares a request by anyone else the search for their memberships as a guest. A trigger sets it.
    ADD was_guest      boolean NOT NULL DEFAULT false;

ALTER TABLE lintel.orgs ADD created_by uuid;
ALTER TABLE lintel.audit_events ADD group_id uuid;

-- These are null in an invitation to join the org.
ALTER TABLE lintel.invitations ADD resource_key uuid, ADD resource_kind text, ADD resource_id text;
ALTER TABLE lintel.invitations ADD FOREIGN KEY (resource_key) REFERENCES lintel.resources ON DELETE CASCADE NOT VALID;

-- +goose StatementBegin
CREATE FUNCTION lintel.note_guest() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    UPDATE lintel.users SET was_guest = true WHERE id = NEW.user_id AND NOT was_guest;
    RETURN NEW;
END $$;
-- +goose StatementEnd

-- Its name makes it run before set_sort_name, which shares the user's row. The other way round, two orgs could deadlock on that row.
CREATE TRIGGER note_guest BEFORE INSERT OR UPDATE OF kind ON lintel.memberships
    FOR EACH ROW WHEN (NEW.kind = 'guest') EXECUTE FUNCTION lintel.note_guest();

-- The adopter's rows can outlive a resource, so its id is never simply free again.
CREATE TABLE lintel.deleted_resources (
    kind       text NOT NULL,
    id         text NOT NULL,
    -- No foreign keys: the org and the ancestors may be gone too.
    org_id     uuid,
    path       uuid[] NOT NULL,
    deleted_by uuid,
    PRIMARY KEY (kind, id)
);

-- +goose StatementBegin
CREATE FUNCTION lintel.remember_deleted_resources() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO lintel.deleted_resources (kind, id, org_id, path) SELECT kind, id, org_id, path FROM deleted
    ON CONFLICT (kind, id) DO UPDATE SET org_id = excluded.org_id, path = excluded.path, deleted_by = NULL;
    RETURN NULL;
END $$;
-- +goose StatementEnd

CREATE TRIGGER remember_deleted AFTER DELETE ON lintel.resources REFERENCING OLD TABLE AS deleted
    FOR EACH STATEMENT EXECUTE FUNCTION lintel.remember_deleted_resources();

-- The rule of membership: it lasts as long as the longest of its org roles. authz.Membership.HeldBy says the same in Go.
-- A guest's lasts as long as the longest of their shares.
-- +goose StatementBegin
CREATE FUNCTION lintel.set_membership_end(org uuid, member uuid) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    longest record;
BEGIN
    SELECT g.expires_at, CASE WHEN g.expires_at IS NOT NULL THEN g.role END AS last_role INTO longest
    FROM lintel.grants g JOIN lintel.roles r ON r.key = g.role
    WHERE g.user_id = member AND g.scope_key = org
    ORDER BY g.expires_at DESC NULLS FIRST, r.level DESC
    LIMIT 1;
    IF FOUND THEN
        UPDATE lintel.memberships m SET ends_at = longest.expires_at, last_role = longest.last_role
        WHERE m.org_id = org AND m.user_id = member AND (m.ends_at, m.last_role) IS DISTINCT FROM (longest.expires_at, longest.last_role);
        RETURN;
    END IF;

    SELECT g.expires_at INTO longest FROM lintel.grants g
    WHERE g.user_id = member AND g.org_id = org
      AND EXISTS (SELECT FROM lintel.memberships m WHERE m.org_id = org AND m.user_id = member AND m.kind = 'guest')
    ORDER BY g.expires_at DESC NULLS FIRST
    LIMIT 1;
    IF FOUND AND coalesce(longest.expires_at > statement_timestamp(), true) THEN
        UPDATE lintel.memberships m SET ends_at = longest.expires_at
        WHERE m.org_id = org AND m.user_id = member AND m.ends_at IS DISTINCT FROM longest.expires_at;
        RETURN;
    END IF;

    UPDATE lintel.memberships m SET ends_at = statement_timestamp()
    WHERE m.org_id = org AND m.user_id = member AND coalesce(m.ends_at > statement_timestamp(), true);
END $$;
-- +goose StatementEnd

-- It runs for whoever changes a grant: Lintel, an older replica, or someone by hand.
-- A new standing org role changes nothing for a membership that has no end, which is nearly every row of an import.
-- +goose StatementBegin
CREATE FUNCTION lintel.follow_grants() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    PERFORM lintel.set_membership_end(touched.org_id, touched.user_id) FROM (
        SELECT DISTINCT g.org_id, g.user_id FROM changed g
        WHERE g.org_id IS NOT NULL AND (TG_OP <> 'INSERT' OR g.expires_at IS NOT NULL OR g.resource_key IS NOT NULL OR (
            SELECT true FROM lintel.memberships m WHERE m.org_id = g.org_id AND m.user_id = g.user_id AND m.ends_at IS NOT NULL))
    ) touched;
    RETURN NULL;
END $$;
-- +goose StatementEnd

CREATE TRIGGER follow_insert AFTER INSERT ON lintel.grants REFERENCING NEW TABLE AS changed
    FOR EACH STATEMENT EXECUTE FUNCTION lintel.follow_grants();
CREATE TRIGGER follow_update AFTER UPDATE ON lintel.grants REFERENCING NEW TABLE AS changed
    FOR EACH STATEMENT EXECUTE FUNCTION lintel.follow_grants();
CREATE TRIGGER follow_delete AFTER DELETE ON lintel.grants REFERENCING OLD TABLE AS changed
    FOR EACH STATEMENT EXECUTE FUNCTION lintel.follow_grants();

-- The first release deletes a membership as it ends. This makes the row again, from the event that ended it and those before.
-- +goose StatementBegin
CREATE FUNCTION lintel.restore_membership(ending lintel.audit_events) RETURNS void LANGUAGE sql AS $$
    WITH story AS (
        SELECT e.* FROM lintel.audit_events e
        WHERE e.target_id = ending.target_id AND e.seq < ending.seq AND e.org_id = ending.org_id AND e.resource_id IS NULL
    ), joined AS (
        SELECT seq, at FROM story WHERE before -> 'grants' = '[]' ORDER BY seq DESC LIMIT 1
    ), status AS (
        SELECT action FROM story
        WHERE action IN ('member.suspended', 'member.reinstated') AND seq > coalesce((SELECT seq FROM joined), 0)
        ORDER BY seq DESC LIMIT 1
    )
    INSERT INTO lintel.memberships (org_id, user_id, suspended, started_at, ends_at, last_role)
    SELECT o.id, ending.target_id,
           EXISTS (SELECT FROM status, lintel.users u WHERE action = 'member.suspended' AND u.id = ending.target_id AND u.deleted_at IS NULL),
           coalesce((SELECT at FROM joined), ending.at), ending.at, (SELECT key FROM lintel.roles WHERE key = ending.previous_role)
    FROM lintel.orgs o
    WHERE o.id = ending.org_id AND NOT EXISTS (SELECT FROM lintel.memberships m WHERE m.org_id = o.id AND m.user_id = ending.target_id)
$$;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE FUNCTION lintel.follow_leaving() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    PERFORM lintel.restore_membership(NEW);
    RETURN NULL;
END $$;
-- +goose StatementEnd

CREATE TRIGGER follow_leaving AFTER INSERT ON lintel.audit_events
    FOR EACH ROW WHEN (NEW.action IN ('member.removed', 'member.left')) EXECUTE FUNCTION lintel.follow_leaving();
