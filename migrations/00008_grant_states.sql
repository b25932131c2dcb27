-- +goose Up

-- Writes wait until this commits. Reads go on.
SELECT pg_advisory_xact_lock(1280201777, 0);

-- What the first release did not store is taken from its grants and its audit log.

UPDATE lintel.memberships m SET started_at = joined.at
FROM (SELECT org_id, target_id, max(at) AS at FROM lintel.audit_events
      WHERE org_id IS NOT NULL AND resource_id IS NULL AND before -> 'grants' = '[]'
      GROUP BY org_id, target_id) joined
WHERE m.org_id = joined.org_id AND m.user_id = joined.target_id;

SELECT lintel.set_membership_end(m.org_id, m.user_id) FROM lintel.memberships m
WHERE NOT EXISTS (SELECT FROM lintel.grants g WHERE g.user_id = m.user_id AND g.scope_key = m.org_id AND g.expires_at IS NULL);

SELECT lintel.restore_membership(e) FROM lintel.audit_events e
WHERE e.seq IN (SELECT max(seq) FROM lintel.audit_events WHERE action IN ('member.removed', 'member.left') GROUP BY org_id, target_id);

UPDATE lintel.orgs o SET created_by = e.actor_id
FROM lintel.audit_events e WHERE e.action = 'org.created' AND e.org_id = o.id AND e.actor_id IS NOT NULL;

-- An id's last event says where it was, and who deleted it unless it went with its org. Its ancestors are not known.
INSERT INTO lintel.deleted_resources (kind, id, org_id, path, deleted_by)
SELECT DISTINCT ON (used.kind, used.id) used.kind, used.id, used.org_id, ARRAY[gen_random_uuid()], used.deleted_by
FROM (
    SELECT seq, resource_kind AS kind, resource_id AS id, org_id, NULL::uuid AS deleted_by
    FROM lintel.audit_events WHERE action = 'resource.created' AND resource_id IS NOT NULL
    UNION ALL
    SELECT e.seq, deleted.value ->> 'kind', deleted.value ->> 'id', e.org_id, e.actor_id
    FROM lintel.audit_events e, jsonb_path_query(e.before, '$.resources[*] ? (exists (@.kind) && exists (@.id))') deleted (value)
    WHERE e.action = 'resource.deleted'
) used
WHERE NOT EXISTS (SELECT FROM lintel.resources res WHERE res.kind = used.kind AND res.id = used.id)
ORDER BY used.kind, used.id, used.seq DESC
ON CONFLICT DO NOTHING;

-- An address that several users have verified is the newest profile's.
WITH shared AS (
    SELECT address, max(u.clerk_updated_at) AS newest FROM lintel.users u, unnest(u.verified_emails) address
    GROUP BY address HAVING count(*) > 1
), stale AS (
    SELECT u.id, array_agg(shared.address) AS addresses
    FROM shared JOIN lintel.users u ON u.verified_emails @> ARRAY[shared.address] AND u.clerk_updated_at < shared.newest
    GROUP BY u.id
)
UPDATE lintel.users u SET verified_emails = ARRAY(SELECT a FROM unnest(u.verified_emails) a WHERE a <> ALL (stale.addresses))
FROM stale WHERE u.id = stale.id;

-- Few current memberships have anything to say, so a request learns that from a smaller index.
CREATE INDEX memberships_noted ON lintel.memberships (user_id, org_id) WHERE suspended OR name IS NOT NULL OR ends_at IS NOT NULL OR in_groups;
CREATE INDEX users_with_claim_roles ON lintel.users (id) WHERE claim_roles IS NOT NULL;
CREATE INDEX invitations_sender ON lintel.invitations (sender_id) WHERE status = 'PENDING';
CREATE INDEX invitations_resource ON lintel.invitations (resource_key, id) WHERE resource_key IS NOT NULL;
CREATE INDEX memberships_guests ON lintel.memberships (org_id, user_id) WHERE kind = 'guest';
CREATE INDEX orgs_created_by ON lintel.orgs (created_by) WHERE created_by IS NOT NULL;

-- Every grant that has not expired, whether it is in force, and why not. Whatever decides on grants, or shows them, reads this.
--
--   held      It shows in lists, and counts in its holder's rank as a target.
--   in_force  It gives its rights too. authz.Subject says the same in Go, of the grants that are held.
--
-- Postgres works out only the columns that a statement uses. LIMIT keeps each look-up a probe of an index.
CREATE VIEW lintel.grant_states AS
SELECT g.user_id, g.role, g.org_id, g.resource_key, g.expires_at, g.scope_key,
       (NOT (why.membership_ended OR why.holder_is_staff))::boolean AS held,
       (NOT (why.membership_ended OR why.holder_is_staff
             OR why.membership_suspended OR why.account_suspended OR why.role_retired))::boolean AS in_force,
       why.membership_ended::boolean AS membership_ended, why.holder_is_staff::boolean AS holder_is_staff,
       why.membership_suspended::boolean AS membership_suspended, why.account_suspended::boolean AS account_suspended,
       why.role_retired::boolean AS role_retired,
       m.ends_at AS membership_ends_at, m.name AS member_name, m.in_groups AS member_in_groups,
       (SELECT u.service_of IS NOT NULL FROM lintel.users u WHERE u.id = g.user_id)::boolean AS holder_is_service
FROM lintel.live_grants g
LEFT JOIN LATERAL (
    SELECT noted.suspended, noted.name, noted.ends_at, noted.in_groups FROM lintel.memberships noted
    WHERE g.org_id IS NOT NULL AND noted.user_id = g.user_id AND noted.org_id = g.org_id
      AND (noted.suspended OR noted.name IS NOT NULL OR noted.ends_at IS NOT NULL OR noted.in_groups)
    LIMIT 1
) m ON true
CROSS JOIN LATERAL (
    SELECT (m.ends_at <= statement_timestamp()) IS TRUE AS membership_ended,
           g.org_id IS NOT NULL AND (
               SELECT true FROM lintel.live_grants staff
               WHERE staff.user_id = g.user_id AND staff.scope_key = '00000000-0000-0000-0000-000000000000'
                 AND (SELECT r.exclusive FROM lintel.roles r WHERE r.key = staff.role)
               LIMIT 1) IS TRUE AS holder_is_staff,
           m.suspended IS TRUE AS membership_suspended,
           (SELECT u.suspended OR u.banned OR u.deleted_at IS NOT NULL FROM lintel.users u WHERE u.id = g.user_id) AS account_suspended,
           (SELECT r.level = 0 FROM lintel.roles r WHERE r.key = g.role) AS role_retired
) why;

COMMENT ON VIEW lintel.held_grants IS 'Only replicas of the first release read this. Use grant_states.';

-- It has no rows. It names the columns of the next function, in a way that sqlc can read.
CREATE VIEW lintel.holding AS
SELECT g.role, g.org_id, g.resource_key, g.expires_at, g.scope_key, g.org_id AS group_id, g.held, g.in_force, g.membership_suspended, g.membership_ends_at
FROM lintel.grant_states g WHERE false;

-- All that someone holds: grant_states, and the grants of their groups. Those are in the state of their own role in that org.
-- +goose StatementBegin
CREATE FUNCTION lintel.grants_of(person uuid)
RETURNS SETOF lintel.holding LANGUAGE sql STABLE AS $$
    SELECT g.role, g.org_id, g.resource_key, g.expires_at, g.scope_key, NULL, g.held, g.in_force, g.membership_suspended, g.membership_ends_at
    FROM lintel.grant_states g WHERE g.user_id = person
    UNION ALL
    SELECT g.role, member.org_id, g.resource_key, g.expires_at, g.scope_key, g.group_id, true,
           NOT (member.membership_suspended OR member.account_suspended) AND (SELECT r.level > 0 FROM lintel.roles r WHERE r.key = g.role),
           member.membership_suspended, member.membership_ends_at
    FROM (SELECT DISTINCT own.org_id, own.membership_suspended, own.account_suspended, own.membership_ends_at FROM lintel.grant_states own
          WHERE own.user_id = person AND own.scope_key = own.org_id AND own.held) member,
         LATERAL (SELECT ids.id FROM lintel.groups_of(person, member.org_id) ids (id) OFFSET 0) theirs
    JOIN lintel.live_group_grants g ON g.group_id = theirs.id
    WHERE (SELECT true FROM lintel.group_grants LIMIT 1)
$$;
-- +goose StatementEnd

-- Someone's rank as a target, without their groups. from_platform is what they bring into an org. in_org is null unless they are a member.
-- +goose StatementBegin
CREATE FUNCTION lintel.rank_in(org uuid, person uuid)
RETURNS TABLE (on_platform integer, from_platform integer, in_org integer) LANGUAGE sql STABLE AS $$
    SELECT coalesce(max(r.level) FILTER (WHERE g.org_id IS NULL), 0),
           coalesce(max(r.level) FILTER (WHERE g.org_id IS NULL AND r.cascades AND NOT r.exclusive), 0),
           max(r.level) FILTER (WHERE g.org_id IS NOT NULL)
    FROM (
        SELECT stored.role, stored.org_id, false AS claimed FROM lintel.grant_states stored
        WHERE stored.user_id = person AND stored.scope_key IN ('00000000-0000-0000-0000-000000000000', org) AND stored.held
        UNION ALL
        SELECT unnest(u.claim_roles), NULL, true FROM lintel.users u WHERE u.id = person AND u.claim_roles IS NOT NULL
    ) g
    JOIN lintel.roles r ON r.key = g.role AND (NOT g.claimed OR r.claims IS NOT NULL)
$$;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE OR REPLACE FUNCTION lintel.users_above(platform_level integer) RETURNS uuid[]
LANGUAGE plpgsql STABLE PARALLEL SAFE SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    higher CONSTANT text[] := ARRAY(SELECT key FROM lintel.roles WHERE level > platform_level AND key NOT LIKE 'custom:%');
    claimed CONSTANT text[] := ARRAY(SELECT key FROM lintel.roles WHERE key = ANY (higher) AND claims IS NOT NULL);
BEGIN
    RETURN ARRAY(SELECT user_id FROM lintel.grant_states WHERE scope_key = '00000000-0000-0000-0000-000000000000' AND role = ANY (higher) AND held)
        || ARRAY(SELECT id FROM lintel.users WHERE claim_roles IS NOT NULL AND claim_roles && claimed);
END $$;
-- +goose StatementEnd

-- A member's groups are looked at last, and only where they could lift the member above the viewer.
-- +goose StatementBegin
CREATE OR REPLACE FUNCTION lintel.visible_members(org uuid, viewer uuid, platform_level integer, rank_platform integer, rank_org integer)
RETURNS SETOF lintel.memberships LANGUAGE sql STABLE AS $$
    SELECT m.* FROM lintel.memberships m, lintel.rank_in(m.org_id, m.user_id) theirs
    WHERE m.org_id = org AND (m.ends_at <= statement_timestamp()) IS NOT TRUE AND theirs.in_org IS NOT NULL
      AND (m.user_id = viewer
           OR theirs.on_platform <= platform_level
           OR theirs.from_platform < rank_platform
           OR theirs.from_platform = rank_platform AND theirs.in_org <= rank_org AND (
               (SELECT lintel.groups_above(org, rank_org) = '{}')
               OR (SELECT true FROM lintel.groups_of(m.user_id, m.org_id) joined (id)
                   WHERE joined.id = ANY ((SELECT lintel.groups_above(org, rank_org))::uuid[]) LIMIT 1) IS NULL))
$$;
-- +goose StatementEnd

-- The org's guests who are under the ceiling. A guest has no rank in the org, and platform staff are guests of none.
-- +goose StatementBegin
CREATE FUNCTION lintel.visible_guests(org uuid, viewer uuid, platform_level integer, rank_platform integer, rank_org integer)
RETURNS SETOF lintel.memberships LANGUAGE sql STABLE AS $$
    SELECT m.* FROM lintel.memberships m, lintel.rank_in(m.org_id, m.user_id) theirs
    WHERE m.org_id = org AND m.kind = 'guest'
      AND (SELECT true FROM lintel.grant_states g WHERE g.user_id = m.user_id AND g.org_id = m.org_id AND g.held LIMIT 1)
      AND (m.user_id = viewer
           OR theirs.on_platform <= platform_level
           OR (theirs.from_platform, 0) <= (rank_platform, rank_org))
$$;
-- +goose StatementEnd

-- One row if someone is under the ceiling in any way: on the platform, or as a member or a guest of the org.
-- +goose StatementBegin
CREATE FUNCTION lintel.visible_holder(person uuid, org uuid, viewer uuid, platform_level integer, rank_platform integer, rank_org integer)
RETURNS SETOF uuid LANGUAGE sql STABLE AS $$
    SELECT person
    WHERE (SELECT true FROM lintel.visible_users(viewer, platform_level) u WHERE u.id = person)
       OR (SELECT true FROM lintel.visible_members(org, viewer, platform_level, rank_platform, rank_org) m WHERE m.user_id = person)
       OR (SELECT true FROM lintel.visible_guests(org, viewer, platform_level, rank_platform, rank_org) m WHERE m.user_id = person)
$$;
-- +goose StatementEnd

-- A group's members who are under the ceiling. Each rank is the viewer's from the platform and in the org.
-- +goose StatementBegin
CREATE FUNCTION lintel.visible_group_members(id uuid, org uuid, viewer uuid, platform_level integer, people_rank integer[], accounts_rank integer[])
RETURNS SETOF lintel.group_members LANGUAGE sql STABLE AS $$
    SELECT m.* FROM lintel.members_of_group(id, org) m
    WHERE (SELECT true FROM lintel.visible_members(org, viewer, platform_level, people_rank[1], people_rank[2]) seen
           WHERE seen.user_id = m.user_id AND seen.kind = 'member')
       OR (SELECT true FROM lintel.visible_members(org, viewer, platform_level, accounts_rank[1], accounts_rank[2]) seen
           WHERE seen.user_id = m.user_id AND seen.kind = 'service')
$$;
-- +goose StatementEnd

-- The former members who would be under the ceiling if they still had their last role. owner_level stands in where that is not known.
-- Guests are among them, now or in the past, with no role unless they were once members.
-- +goose StatementBegin
CREATE FUNCTION lintel.visible_former_members(org uuid, rank_platform integer, rank_org integer, owner_level integer)
RETURNS SETOF lintel.memberships LANGUAGE sql STABLE AS $$
    SELECT m.* FROM lintel.memberships m LEFT JOIN lintel.roles r ON r.key = m.last_role, lintel.rank_in(m.org_id, m.user_id) theirs
    WHERE m.org_id = org AND theirs.in_org IS NULL
      AND (theirs.from_platform, coalesce(r.level, CASE WHEN m.kind IN ('guest', 'former_guest') THEN 0 ELSE owner_level END)) <= (rank_platform, rank_org)
$$;
-- +goose StatementEnd

-- The resources in someone's authz.Extent: those that they reach from the platform, from an org, or by a share at or above the resource.
-- +goose StatementBegin
CREATE FUNCTION lintel.reached_resources(person uuid, everywhere boolean, whole_orgs uuid[], roles text[], cascading_roles text[])
RETURNS SETOF lintel.resources LANGUAGE sql STABLE AS $$
    SELECT res.* FROM lintel.resources res
    WHERE everywhere OR res.org_id = ANY (whole_orgs)
       OR res.key = ANY (ARRAY(SELECT g.resource_key FROM lintel.grants_of(person) g
                               WHERE g.resource_key IS NOT NULL AND g.role = ANY (roles) AND g.in_force))
       OR res.path && ARRAY(SELECT g.resource_key FROM lintel.grants_of(person) g
                            WHERE g.resource_key IS NOT NULL AND g.role = ANY (cascading_roles) AND g.in_force)
$$;
-- +goose StatementEnd

-- The caller's grants that are in force and bring the permission, which may end in :own.
-- A claim about the active Clerk org gives nothing, whichever build stored the policy.
-- +goose StatementBegin
CREATE OR REPLACE FUNCTION lintel.caller_grants_of(permission text)
RETURNS TABLE (org_id uuid, resource_key uuid, scope_key uuid, cascades boolean, in_full boolean) LANGUAGE sql STABLE AS $$
    SELECT g.org_id, g.resource_key, g.scope_key, r.cascades, lintel.has_bit(r.every_row, p.position)
    FROM (
        SELECT stored.role, stored.org_id, stored.resource_key, stored.scope_key
        FROM lintel.grants_of(nullif(current_setting('lintel.user_id', true), '')::uuid) stored WHERE stored.in_force
        UNION ALL
        SELECT claimed.key, NULL, NULL, '00000000-0000-0000-0000-000000000000' FROM lintel.roles claimed
        WHERE current_setting('lintel.claim_roles', true) <> '' AND EXISTS (SELECT FROM lintel.caller)
          AND claimed.key = ANY (string_to_array(current_setting('lintel.claim_roles', true), ','))
          AND NOT claimed.claims[1] @? '$.keyvalue() ? (@.key == "o" || @.key starts with "org_")'
    ) g
    JOIN lintel.roles r ON r.key = g.role
    JOIN lintel.permissions p ON p.name = CASE WHEN right(permission, 4) = ':own' THEN left(permission, -4) ELSE permission END
    WHERE lintel.has_bit(r.every_row, p.position) OR p.name <> permission AND lintel.has_bit(r.own_rows, p.position)
$$;
-- +goose StatementEnd

-- The kinds that each policy marks as implicit. They go by revision, so a policy that an older build applies has none.
CREATE TABLE lintel.implicit_kinds (
    revision bigint NOT NULL,
    kind     text NOT NULL,
    PRIMARY KEY (revision, kind)
);

-- Decides one permission at one scope, as viewer.can does. It is never null.
-- +goose StatementBegin
CREATE OR REPLACE FUNCTION lintel.can(permission text, org_id uuid DEFAULT NULL, kind text DEFAULT NULL, resource_id text DEFAULT NULL, owner_id text DEFAULT NULL)
RETURNS boolean
LANGUAGE plpgsql STABLE PARALLEL RESTRICTED SECURITY DEFINER SET search_path = pg_catalog, pg_temp SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    platform CONSTANT uuid := '00000000-0000-0000-0000-000000000000';
    -- The scope keys from the platform down to the scope, or null where there is no such scope.
    lineage uuid[] := ARRAY[platform];
BEGIN
    IF owner_id IS NOT NULL THEN
        permission := regexp_replace(permission, ':own$', '');
        IF right(permission, 4) = ':own' THEN
            RETURN false;
        ELSIF EXISTS (SELECT FROM lintel.caller c WHERE c.clerk_id = owner_id COLLATE "C" OR c.id::text = lower(owner_id)) THEN
            permission := permission || ':own';
        END IF;
    END IF;
    IF kind IS NOT NULL OR resource_id IS NOT NULL THEN
        SELECT ARRAY[platform, coalesce(res.org_id, platform)] || res.path INTO lineage FROM lintel.resources res
        WHERE res.kind = can.kind AND res.id = resource_id AND (can.org_id IS NULL OR res.org_id = can.org_id);
        -- An unregistered resource of an implicit kind hangs under the platform. Nobody holds a role at the key that stands for it.
        IF NOT FOUND AND can.org_id IS NULL AND length(resource_id) BETWEEN 1 AND 255 THEN
            SELECT ARRAY[platform, 'ffffffff-ffff-ffff-ffff-ffffffffffff'] INTO lineage FROM lintel.implicit_kinds k
            WHERE k.revision = (SELECT max(p.revision) FROM lintel.policies p) AND k.kind = can.kind;
        END IF;
    ELSIF org_id IS NOT NULL THEN
        SELECT ARRAY[platform, o.id] INTO lineage FROM lintel.orgs o WHERE o.id = can.org_id;
    END IF;
    RETURN EXISTS (SELECT FROM lintel.caller_grants_of(permission) g
                   WHERE g.scope_key = ANY (lineage) AND (g.cascades OR g.scope_key = lineage[cardinality(lineage)]));
END $$;
-- +goose StatementEnd

-- A server that a failover left read-only goes on answering, and never hears of a revocation.
-- Each statement that reads someone's rights asks this first, since a connection can be older than the failover.
-- +goose StatementBegin
CREATE FUNCTION lintel.require_primary() RETURNS boolean LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF current_setting('transaction_read_only')::boolean THEN
        RAISE 'this Postgres server is read-only, so the rights that it has may be out of date' USING ERRCODE = 'read_only_sql_transaction';
    END IF;
    RETURN true;
END $$;
-- +goose StatementEnd

-- The orgs where someone is a guest now. As a function, it is planned only for those who have been one.
-- +goose StatementBegin
CREATE FUNCTION lintel.guest_memberships(person uuid) RETURNS jsonb LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (SELECT jsonb_agg(jsonb_build_object('org', m.org_id, 'suspended', m.suspended, 'name', m.name)) FROM lintel.memberships m
            WHERE m.user_id = person AND m.kind = 'guest' AND (m.ends_at <= statement_timestamp()) IS NOT TRUE);
END $$;
-- +goose StatementEnd

-- Replacing a view holds up its readers until the commit, so these come last.

-- Only identify reads this, to choose a kind of plan.
CREATE OR REPLACE VIEW lintel.caller_grants AS
SELECT g.role, g.org_id, g.resource_key, g.scope_key FROM lintel.live_grants g
WHERE g.user_id = nullif(current_setting('lintel.user_id', true), '')::uuid
UNION ALL
SELECT held.role, held.org_id, NULL, held.scope_key
FROM lintel.live_grants g, lintel.group_grants_at(g.user_id, g.org_id, ARRAY[g.org_id]) held
WHERE g.user_id = nullif(current_setting('lintel.user_id', true), '')::uuid AND g.scope_key = g.org_id
  AND (SELECT true FROM lintel.group_grants LIMIT 1)
UNION ALL
SELECT unnest(string_to_array(current_setting('lintel.claim_roles', true), ',')), NULL, NULL, '00000000-0000-0000-0000-000000000000';

-- The holders that keep_one counts: people whose grant is in force and will outlast every expiry. authz says the same in Go.
CREATE OR REPLACE VIEW lintel.keepers AS
SELECT g.user_id, g.role, g.org_id, g.scope_key, coalesce(res.kind, CASE WHEN g.org_id IS NULL THEN 'platform' ELSE 'org' END)::text AS kind
FROM lintel.grant_states g
LEFT JOIN lintel.resources res ON res.key = g.resource_key
WHERE g.in_force AND g.expires_at IS NULL AND g.membership_ends_at IS NULL AND NOT g.holder_is_service;

-- All that a request needs about a user: a row for each platform and org grant that they hold, and the policy in force.
-- The row of an org grant has what their groups hold in that org too.
-- It leaves holder_is_staff to authz.StoredSubject, which has the platform grants at hand, and so spares each request a look-up.
CREATE OR REPLACE VIEW lintel.people AS
SELECT u.id, u.clerk_id, u.email, u.verified_emails, u.name, u.image_url, u.suspended, u.banned, u.active_org_id,
       u.created_at, u.deleted_at, (u.clerk_updated_at IS NOT NULL)::boolean AS has_profile,
       g.role, g.org_id, g.expires_at, g.member_name, g.membership_suspended AS member_suspended,
       (SELECT p.id FROM lintel.policies p ORDER BY p.revision DESC LIMIT 1)::uuid AS policy_id,
       g.membership_ends_at, u.claim_roles, u.service_of,
       (CASE WHEN u.was_guest THEN lintel.guest_memberships(u.id) END)::jsonb AS guest_of,
       lintel.custom_role(g.role)::jsonb AS custom_role,
       (CASE WHEN g.org_id IS NULL THEN ''
             WHEN g.member_in_groups OR (SELECT true FROM lintel.group_grants everyone WHERE everyone.group_id = g.org_id AND everyone.scope_key = g.org_id LIMIT 1)
             THEN (SELECT coalesce(lines, '') FROM lintel.group_grant_lines(u.id, u.service_of IS NULL, g.org_id, ARRAY[g.org_id]) lines)
             ELSE '' END)::text AS group_grants
FROM lintel.users u
LEFT JOIN lintel.grant_states g ON g.user_id = u.id AND g.resource_key IS NULL AND NOT g.membership_ended;

-- Who holds which role at which kind of scope, directly or through a group. Someone may come more than once.
CREATE VIEW lintel.held_roles AS
WITH group_role AS (
    SELECT DISTINCT g.group_id, g.org_id, g.role, coalesce(res.kind, 'org') AS kind
    FROM lintel.live_group_grants g LEFT JOIN lintel.resources res ON res.key = g.resource_key
)
SELECT g.user_id, g.role, coalesce(res.kind, CASE WHEN g.org_id IS NULL THEN 'platform' ELSE 'org' END) AS kind
FROM lintel.grant_states g LEFT JOIN lintel.resources res ON res.key = g.resource_key
WHERE g.held
UNION ALL
SELECT member.user_id, group_role.role, group_role.kind
FROM lintel.grant_states member
CROSS JOIN LATERAL lintel.groups_of(member.user_id, member.org_id) theirs (id)
JOIN group_role ON group_role.group_id = theirs.id
WHERE member.held AND member.scope_key IN (SELECT giving.org_id FROM group_role giving);
