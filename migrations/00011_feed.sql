-- +goose Up

-- Replicas of the first release run beside this migration and after it. It only adds, and takes no lock that holds up a read.
-- Each statement must see what committed before it, whatever the database's default.
SET TRANSACTION ISOLATION LEVEL READ COMMITTED;

-- The events that have no position yet. A row shows here when its event commits.
CREATE TABLE lintel.feed_queue (
    seq    bigint PRIMARY KEY,
    org    text NOT NULL,
    action text NOT NULL,
    at     timestamptz NOT NULL
);

-- The audit log in the order in which its events were seen to have committed. Positions have no gaps, and never reach a client.
CREATE TABLE lintel.feed (
    position  bigint NOT NULL,
    seq       bigint NOT NULL,
    -- The latest time of any event up to this one. Unlike the events' own times it never goes back, so a time can be looked up.
    latest_at timestamptz NOT NULL,
    -- The org's id, or 'platform'.
    org       text COLLATE "C" NOT NULL,
    action    text COLLATE "C" NOT NULL
);

-- The events so far are copied while writes go on. The lock is held for an instant, to learn a seq below which all have committed.
-- +goose StatementBegin
DO $$
DECLARE
    settled bigint;
BEGIN
    BEGIN
        PERFORM pg_advisory_xact_lock(1280201777, 0);
        LOCK lintel.audit_events IN SHARE MODE;
        SELECT max(seq) INTO settled FROM lintel.audit_events;
        RAISE 'this lets go of the locks';
    EXCEPTION WHEN raise_exception THEN
        NULL;
    END;
    INSERT INTO lintel.feed (position, seq, latest_at, org, action)
    SELECT row_number() OVER in_order, seq, max(at) OVER in_order, coalesce(org_id::text, 'platform'), action
    FROM lintel.audit_events WHERE seq <= settled
    WINDOW in_order AS (ORDER BY seq);
END $$;
-- +goose StatementEnd

ALTER TABLE lintel.feed ADD PRIMARY KEY (position), ADD UNIQUE (seq);
CREATE INDEX feed_time ON lintel.feed (latest_at, position);
-- One index for each way to filter. See the statement FeedList.
CREATE INDEX feed_org ON lintel.feed (org, position);
CREATE INDEX feed_action ON lintel.feed (action, position);
CREATE INDEX feed_org_action ON lintel.feed ((org || action), position);
ANALYZE lintel.feed;

-- From here writes wait until the commit.
SELECT pg_advisory_xact_lock(1280201777, 0);

-- +goose StatementBegin
CREATE FUNCTION lintel.queue_events() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO lintel.feed_queue (seq, org, action, at) SELECT seq, coalesce(org_id::text, 'platform'), action, at FROM written;
    RETURN NULL;
END $$;
-- +goose StatementEnd

-- A trigger, so that it covers COPY, the events that SQL writes, and an older replica's.
CREATE TRIGGER queue_events AFTER INSERT ON lintel.audit_events REFERENCING NEW TABLE AS written
    FOR EACH STATEMENT EXECUTE FUNCTION lintel.queue_events();

INSERT INTO lintel.feed_queue (seq, org, action, at)
SELECT seq, coalesce(org_id::text, 'platform'), action, at FROM lintel.audit_events
WHERE seq > (SELECT coalesce(max(seq), 0) FROM lintel.feed);

-- The last position, or 0 for an empty feed.
CREATE FUNCTION lintel.feed_end() RETURNS bigint LANGUAGE sql STABLE
AS $$ SELECT coalesce(max(position), 0) FROM lintel.feed $$;

-- The last position up to which every event is older than a time.
-- +goose StatementBegin
CREATE FUNCTION lintel.feed_position_before(since timestamptz) RETURNS bigint LANGUAGE sql STABLE AS $$
    SELECT coalesce((SELECT f.position - 1 FROM lintel.feed f WHERE f.latest_at >= since ORDER BY f.latest_at, f.position LIMIT 1),
                    lintel.feed_end())
$$;
-- +goose StatementEnd

-- Gives the oldest queued events their positions, and returns how many. It does nothing while another caller is at it.
-- One write that waited for another has the higher seq and commits later, so the feed keeps their order.
-- The queue is mostly empty and at times huge, so no plan may read all of it. The lock's first number is "LNT3".
-- +goose StatementBegin
CREATE FUNCTION lintel.number_events(max_rows integer) RETURNS integer LANGUAGE plpgsql SET enable_seqscan = off SET jit = off AS $$
DECLARE
    newest record;
    numbered integer;
BEGIN
    IF NOT pg_try_advisory_xact_lock(1280201779, 0) THEN
        RETURN 0;
    END IF;
    SELECT f.position, f.latest_at INTO newest FROM lintel.feed f ORDER BY f.position DESC LIMIT 1;
    WITH taken AS (
        DELETE FROM lintel.feed_queue q
        WHERE q.seq = ANY (ARRAY(SELECT oldest.seq FROM lintel.feed_queue oldest ORDER BY oldest.seq LIMIT max_rows))
        RETURNING q.*
    )
    INSERT INTO lintel.feed (position, seq, latest_at, org, action)
    SELECT coalesce(newest.position, 0) + row_number() OVER in_order, seq, greatest(newest.latest_at, max(at) OVER in_order), org, action
    FROM taken
    WINDOW in_order AS (ORDER BY seq);
    GET DIAGNOSTICS numbered = ROW_COUNT;
    -- Nobody may see a position that a crash could take back. This puts the events themselves on disk too.
    IF current_setting('synchronous_commit') = 'off' THEN
        PERFORM set_config('synchronous_commit', 'on', true);
    END IF;
    RETURN numbered;
END $$;
-- +goose StatementEnd

-- The ceiling of the audit log and of the feed, in an org or, for null, on the platform. below adds the scopes under that one.
-- An event shows if the viewer can see the person that it is about, or could while they were a member.
-- One about nobody, such as an invitation or a group, is judged by its roles. All in an org may know of the roles that it defines.
-- +goose StatementBegin
CREATE FUNCTION lintel.visible_events(org uuid, below boolean, viewer uuid, platform_level integer, rank_platform integer,
                                      rank_org integer, owner_level integer, roles_in_sight text[])
RETURNS SETOF lintel.audit_events LANGUAGE sql STABLE AS $$
    SELECT e.* FROM lintel.audit_events e
    WHERE (org IS NULL OR e.org_id = org)
      AND (below OR e.org_id IS NOT DISTINCT FROM org AND e.resource_id IS NULL)
      AND CASE WHEN e.target_id IS NULL THEN
            platform_level >= 0 OR e.action IN ('role.created', 'role.updated', 'role.deleted')
            OR (e.role IS NULL OR e.role = ANY (roles_in_sight)) AND (e.previous_role IS NULL OR e.previous_role = ANY (roles_in_sight))
          ELSE
            (SELECT true FROM lintel.visible_users(viewer, platform_level) u WHERE u.id = e.target_id)
            OR (SELECT true FROM lintel.visible_members(org, viewer, platform_level, rank_platform, rank_org) m WHERE m.user_id = e.target_id)
            OR (SELECT true FROM lintel.visible_former_members(org, rank_platform, rank_org, owner_level) m WHERE m.user_id = e.target_id)
          END
$$;
-- +goose StatementEnd

-- BEGAN or ENDED for an event by which a membership did, and otherwise empty. Someone is a member while they hold an org role,
-- and every event that changes a person's roles has all that they hold at the scope, before and after.
-- A service account is in no list of members, so it is in no count that a consumer keeps. A guest has events of their own.
-- +goose StatementBegin
CREATE FUNCTION lintel.membership_change(e lintel.audit_events) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT CASE
        WHEN e.action = 'guest.joined' THEN 'BEGAN'
        WHEN e.action IN ('guest.removed', 'guest.left', 'guest.ended') THEN 'ENDED'
        WHEN e.target_id IS NULL OR e.org_id IS NULL OR e.resource_id IS NOT NULL THEN ''
        WHEN (SELECT u.service_of IS NOT NULL FROM lintel.users u WHERE u.id = e.target_id) THEN ''
        WHEN e.before -> 'grants' = '[]' AND e.after -> 'grants' <> '[]' THEN 'BEGAN'
        WHEN e.before -> 'grants' <> '[]' AND e.after -> 'grants' = '[]' THEN 'ENDED'
        ELSE ''
    END
$$;
-- +goose StatementEnd

-- The grants that live_grants leaves out. Each is deleted as its expiry is recorded, which is why that happens only once.
CREATE VIEW lintel.expired_grants AS
SELECT user_id, role, org_id, resource_key, expires_at, scope_key
FROM lintel.grants
WHERE expires_at <= statement_timestamp();

CREATE VIEW lintel.expired_group_grants AS
SELECT group_id, role, org_id, resource_key, expires_at, scope_key
FROM lintel.group_grants
WHERE expires_at <= statement_timestamp();

CREATE INDEX grants_expiry ON lintel.grants (expires_at) WHERE expires_at IS NOT NULL;
CREATE INDEX group_grants_expiry ON lintel.group_grants (expires_at) WHERE expires_at IS NOT NULL;

-- A grant as an event shows it. The time is spelled as the ledger spells it.
-- +goose StatementBegin
CREATE FUNCTION lintel.grant_json(role text, expires_at timestamptz) RETURNS jsonb LANGUAGE sql STABLE AS $$
    SELECT jsonb_build_object('role', lintel.shown_role(role), 'expiresAt', (to_jsonb(expires_at AT TIME ZONE 'UTC') #>> '{}') || 'Z')
$$;
-- +goose StatementEnd

-- Writes guest.ended for each of an org's guests who has no share left, or only for one person. Only the ledger calls it, under its locks.
-- +goose StatementBegin
CREATE FUNCTION lintel.record_ended_guests(org uuid, person uuid, request text) RETURNS void LANGUAGE sql AS $$
    WITH ended AS (
        UPDATE lintel.memberships m SET kind = 'former_guest', name = NULL
        WHERE m.org_id = org AND m.kind = 'guest' AND m.ends_at IS NOT NULL
          AND m.user_id BETWEEN coalesce(person, '00000000-0000-0000-0000-000000000000') AND coalesce(person, 'ffffffff-ffff-ffff-ffff-ffffffffffff')
          AND NOT EXISTS (SELECT FROM lintel.grants g WHERE g.user_id = m.user_id AND g.org_id = m.org_id)
        RETURNING m.user_id
    )
    INSERT INTO lintel.audit_events (action, target_id, org_id, request_id) SELECT 'guest.ended', user_id, org, request FROM ended ORDER BY user_id
$$;
-- +goose StatementEnd

-- Deletes expired grants, and writes role.expired for each, in the order in which they ended. Only the ledger calls it, under its locks.
-- It is STRICT, so it costs nothing when no grant is due. A membership's row keeps the end and the last role that it already has.
-- +goose StatementBegin
CREATE FUNCTION lintel.record_expiries(due lintel.expired_grants[], request text) RETURNS void LANGUAGE plpgsql STRICT AS $$
DECLARE
    ended record;
    remaining jsonb;
    held jsonb;
BEGIN
    FOR ended IN
        SELECT d.* FROM unnest(due) d JOIN lintel.roles r ON r.key = d.role
        ORDER BY d.expires_at, d.resource_key IS NULL, r.level, d.role COLLATE "C" DESC, d.user_id, d.scope_key
    LOOP
        SELECT jsonb_agg(lintel.grant_json(g.role, g.expires_at) ORDER BY r.level DESC, g.role NOT LIKE 'custom:%', g.role COLLATE "C"),
               coalesce(jsonb_agg(lintel.grant_json(g.role, g.expires_at) ORDER BY r.level DESC, g.role NOT LIKE 'custom:%', g.role COLLATE "C")
                        FILTER (WHERE g.role <> ended.role), '[]')
        INTO held, remaining
        FROM lintel.grants g JOIN lintel.roles r ON r.key = g.role
        WHERE g.user_id = ended.user_id AND g.scope_key = ended.scope_key;

        DELETE FROM lintel.grants g
        WHERE g.user_id = ended.user_id AND g.scope_key = ended.scope_key AND g.role = ended.role AND g.expires_at = ended.expires_at;
        -- It is gone if its membership ended first, or if another write has just recorded it.
        CONTINUE WHEN NOT FOUND;

        INSERT INTO lintel.audit_events (action, target_id, org_id, resource_kind, resource_id, previous_role, role, before, after, request_id)
        SELECT 'role.expired', ended.user_id, ended.org_id, res.kind, res.id, lintel.shown_role(ended.role), remaining -> 0 ->> 'role',
               jsonb_build_object('grants', held), jsonb_build_object('grants', remaining), request
        FROM (SELECT) one LEFT JOIN lintel.resources res ON res.key = ended.resource_key;

        -- Shares and places in groups end with the membership, and have no events of their own.
        IF ended.scope_key = ended.org_id AND remaining = '[]' THEN
            DELETE FROM lintel.grants g WHERE g.user_id = ended.user_id AND g.org_id = ended.org_id;
            DELETE FROM lintel.group_members m WHERE m.user_id = ended.user_id AND m.org_id = ended.org_id;
        ELSIF ended.scope_key <> ended.org_id THEN
            PERFORM lintel.record_ended_guests(ended.org_id, ended.user_id, request);
        END IF;
    END LOOP;
END $$;
-- +goose StatementEnd

-- record_expiries for the grants of groups, in one org or, for null, in all.
-- +goose StatementBegin
CREATE FUNCTION lintel.record_group_expiries(org uuid, request text) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    ended record;
BEGIN
    FOR ended IN
        SELECT * FROM lintel.expired_group_grants d WHERE org IS NULL OR d.org_id = org ORDER BY d.expires_at, d.group_id, d.scope_key, d.role
    LOOP
        WITH held AS (
            SELECT g.role, lintel.grant_json(g.role, g.expires_at) AS shown,
                   row_number() OVER (ORDER BY r.level DESC, g.role NOT LIKE 'custom:%', g.role COLLATE "C") AS place
            FROM lintel.group_grants g JOIN lintel.roles r ON r.key = g.role
            WHERE g.group_id = ended.group_id AND g.scope_key = ended.scope_key
        ), gone AS (
            DELETE FROM lintel.group_grants g WHERE g.group_id = ended.group_id AND g.scope_key = ended.scope_key AND g.role = ended.role
            RETURNING g.role
        )
        INSERT INTO lintel.audit_events (action, group_id, org_id, resource_kind, resource_id, previous_role, role, before, after, request_id)
        SELECT 'role.expired', ended.group_id, ended.org_id, res.kind, res.id, lintel.shown_role(gone.role),
               (SELECT shown ->> 'role' FROM held WHERE held.role <> gone.role ORDER BY place LIMIT 1),
               (SELECT jsonb_build_object('grants', jsonb_agg(shown ORDER BY place)) FROM held),
               (SELECT jsonb_build_object('grants', coalesce(jsonb_agg(shown ORDER BY place), '[]')) FROM held WHERE held.role <> gone.role),
               request
        FROM gone LEFT JOIN lintel.resources res ON res.key = ended.resource_key;
    END LOOP;
END $$;
-- +goose StatementEnd

-- Where the operator has events sent. The row is all that delivery remembers, so a job that is lost loses nothing.
CREATE TABLE lintel.webhook_endpoints (
    id               uuid PRIMARY KEY,
    url              text NOT NULL UNIQUE,
    -- Null for every action.
    actions          text[],
    secret           text NOT NULL,
    -- After a rotation, the last secret signs too until this time.
    old_secret       text,
    old_secret_until timestamptz,
    created_at       timestamptz NOT NULL DEFAULT statement_timestamp(),
    -- Every event up to this position of the feed has been delivered, or was not wanted.
    position         bigint NOT NULL,
    -- Failed deliveries since the last that succeeded, and ever.
    failures         integer NOT NULL DEFAULT 0,
    total_failures   bigint NOT NULL DEFAULT 0,
    last_error       text,
    retry_at         timestamptz NOT NULL DEFAULT statement_timestamp(),
    -- Only the job that holds the lease delivers. It keeps renewing it, so the lease of a replica that died soon runs out.
    lease            uuid,
    leased_until     timestamptz NOT NULL DEFAULT statement_timestamp()
);

-- The endpoints that have events to get, no pause to wait out, and no job at work.
CREATE VIEW lintel.due_endpoints AS
SELECT id, lease, leased_until FROM lintel.webhook_endpoints
WHERE position < lintel.feed_end() AND retry_at <= statement_timestamp() AND leased_until <= statement_timestamp();
