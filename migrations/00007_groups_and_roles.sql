-- +goose Up

-- Writes wait until this commits. Reads go on.
SELECT pg_advisory_xact_lock(1280201777, 0);

-- The roles that orgs define. Each has a row in roles too, so whatever joins a grant to its role needs to know nothing of them.
-- That row stays when the role is deleted, because its foreign keys would have Postgres read every grant.
CREATE TABLE lintel.custom_roles (
    -- custom:, a slug, @ and the org's id. Clients, invitations and events have only the part before the @.
    key         text PRIMARY KEY REFERENCES lintel.roles,
    org_id      uuid NOT NULL REFERENCES lintel.orgs ON DELETE CASCADE,
    label       text NOT NULL,
    base        text NOT NULL REFERENCES lintel.roles,
    permissions text[] NOT NULL
);
CREATE INDEX custom_roles_org ON lintel.custom_roles (org_id, key);
CREATE INDEX roles_of_policy ON lintel.roles (level) WHERE key NOT LIKE 'custom:%';

CREATE FUNCTION lintel.shown_role(role text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
AS $$ SELECT split_part(role, '@', 1) $$;

-- +goose StatementBegin
CREATE FUNCTION lintel.read_custom_role(role text) RETURNS jsonb LANGUAGE plpgsql STABLE PARALLEL SAFE AS $$
BEGIN
    RETURN (SELECT jsonb_build_object('org', c.org_id, 'key', lintel.shown_role(c.key), 'label', c.label, 'base', c.base, 'permissions', c.permissions)
            FROM lintel.custom_roles c WHERE c.key = role);
END $$;
-- +goose StatementEnd

-- A role's definition, or null for a role of the policy, which costs no look-up. Each statement that reads a grant
-- reads this with it, so an edit is in force on the next request.
CREATE FUNCTION lintel.custom_role(role text) RETURNS jsonb LANGUAGE sql STABLE PARALLEL SAFE
AS $$ SELECT CASE WHEN starts_with(role, 'custom:') THEN lintel.read_custom_role(role) END $$;

-- An org's built-in group of all its members has the org's id, and no rows in group_members.
CREATE TABLE lintel.groups (
    id     uuid PRIMARY KEY,
    org_id uuid NOT NULL REFERENCES lintel.orgs ON DELETE CASCADE,
    name   text NOT NULL,
    -- The ids from the topmost ancestor down to this row.
    path   uuid[] NOT NULL CHECK (cardinality(path) BETWEEN 1 AND 8 AND path[cardinality(path)] = id)
);
CREATE INDEX groups_org ON lintel.groups (org_id, id);
CREATE UNIQUE INDEX groups_name ON lintel.groups (org_id, lower(name));

-- +goose StatementBegin
CREATE FUNCTION lintel.add_everyone() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO lintel.groups (id, org_id, name, path) SELECT id, id, 'Everyone', ARRAY[id] FROM created;
    RETURN NULL;
END $$;
-- +goose StatementEnd

-- A trigger, so that it covers COPY and an older replica's orgs.
CREATE TRIGGER add_everyone AFTER INSERT ON lintel.orgs REFERENCING NEW TABLE AS created
    FOR EACH STATEMENT EXECUTE FUNCTION lintel.add_everyone();
INSERT INTO lintel.groups (id, org_id, name, path) SELECT id, id, 'Everyone', ARRAY[id] FROM lintel.orgs;

-- Who was added to which group. The ledger deletes these rows wherever it deletes a member's shares.
CREATE TABLE lintel.group_members (
    group_id uuid NOT NULL REFERENCES lintel.groups ON DELETE CASCADE,
    org_id   uuid NOT NULL,
    user_id  uuid NOT NULL,
    PRIMARY KEY (group_id, user_id),
    FOREIGN KEY (org_id, user_id) REFERENCES lintel.memberships ON DELETE CASCADE
);
CREATE INDEX group_members_user ON lintel.group_members (user_id, org_id, group_id);

-- A connection keeps the plan that it made while the table was small, and that one must not read the table once for each member.
-- +goose StatementBegin
CREATE FUNCTION lintel.follow_group_members() RETURNS trigger LANGUAGE plpgsql SET enable_seqscan = off SET jit = off AS $$
BEGIN
    UPDATE lintel.memberships m SET in_groups = touched.in_groups
    FROM (SELECT c.org_id, c.user_id,
                 (SELECT true FROM lintel.group_members g WHERE g.user_id = c.user_id AND g.org_id = c.org_id LIMIT 1) IS TRUE AS in_groups
          FROM changed c GROUP BY c.org_id, c.user_id) touched
    WHERE m.org_id = touched.org_id AND m.user_id = touched.user_id AND m.in_groups <> touched.in_groups;
    RETURN NULL;
END $$;
-- +goose StatementEnd

CREATE TRIGGER follow_insert AFTER INSERT ON lintel.group_members REFERENCING NEW TABLE AS changed
    FOR EACH STATEMENT EXECUTE FUNCTION lintel.follow_group_members();
CREATE TRIGGER follow_delete AFTER DELETE ON lintel.group_members REFERENCING OLD TABLE AS changed
    FOR EACH STATEMENT EXECUTE FUNCTION lintel.follow_group_members();
ALTER TABLE lintel.group_members ENABLE ALWAYS TRIGGER follow_insert;

-- A group holds a role at a scope, perhaps until a time. The columns are those of grants.
CREATE TABLE lintel.group_grants (
    group_id     uuid NOT NULL REFERENCES lintel.groups ON DELETE CASCADE,
    role         text NOT NULL REFERENCES lintel.roles,
    org_id       uuid NOT NULL,
    resource_key uuid REFERENCES lintel.resources ON DELETE CASCADE,
    expires_at   timestamptz,
    scope_key    uuid NOT NULL GENERATED ALWAYS AS (coalesce(resource_key, org_id)) STORED,
    PRIMARY KEY (group_id, scope_key, role)
);
-- Both this and the primary key find one group's grants at one scope, however many the group or the scope has.
CREATE INDEX group_grants_scope ON lintel.group_grants (scope_key, group_id);
CREATE INDEX group_grants_resource ON lintel.group_grants (resource_key, group_id) WHERE resource_key IS NOT NULL;

CREATE VIEW lintel.live_group_grants AS
SELECT group_id, role, org_id, resource_key, expires_at, scope_key
FROM lintel.group_grants
WHERE expires_at IS NULL OR expires_at > statement_timestamp();

-- The groups of an org that someone was added to, and those above them. A group may come more than once.
-- +goose StatementBegin
CREATE FUNCTION lintel.groups_joined(person uuid, org uuid) RETURNS SETOF uuid LANGUAGE sql STABLE AS $$
    SELECT unnest((SELECT added.path FROM lintel.groups added WHERE added.id = m.group_id))
    FROM lintel.group_members m WHERE m.user_id = person AND m.org_id = org
$$;
-- +goose StatementEnd

-- The rule of groups: someone has the grants of the groups that they joined and, unless they are a service account, of everyone.
-- They have none without an org role of their own.
-- +goose StatementBegin
CREATE FUNCTION lintel.groups_of(person uuid, org uuid) RETURNS SETOF uuid LANGUAGE sql STABLE AS $$
    SELECT theirs.id FROM (
        SELECT joined.id FROM lintel.groups_joined(person, org) joined (id)
        UNION
        SELECT org FROM lintel.users u WHERE u.id = person AND u.service_of IS NULL
    ) theirs
    WHERE (SELECT true FROM lintel.live_grants own WHERE own.user_id = person AND own.scope_key = org LIMIT 1)
$$;
-- +goose StatementEnd

-- groups_of from the other side, and for one group alone: who was added to it or, for everyone, the people among the org's members.
-- Someone whose membership has just expired may be among them. They come in order, so that a page stops testing them when it is full.
-- +goose StatementBegin
CREATE FUNCTION lintel.members_of_group(id uuid, org uuid) RETURNS SETOF lintel.group_members LANGUAGE sql STABLE AS $$
    SELECT m.group_id, m.org_id, m.user_id FROM (
        SELECT group_id, org_id, user_id, true AS counts FROM lintel.group_members
        UNION ALL
        SELECT org_id, org_id, user_id, kind = 'member' FROM lintel.memberships
    ) m
    WHERE m.group_id = id AND m.org_id = org AND m.counts
    ORDER BY m.user_id
$$;
-- +goose StatementEnd

-- As PL/pgSQL, it adds nothing to the plan of a statement that does not call it.
-- +goose StatementBegin
CREATE FUNCTION lintel.read_group_grants(person uuid, org uuid, scopes uuid[]) RETURNS SETOF lintel.live_group_grants
LANGUAGE plpgsql STABLE PARALLEL SAFE ROWS 2 SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    RETURN QUERY
    SELECT g.* FROM lintel.groups_of(person, org) theirs (id), unnest(scopes) scope (key),
    LATERAL (SELECT * FROM lintel.live_group_grants held WHERE held.group_id = theirs.id AND held.scope_key = scope.key OFFSET 0) g;
END $$;
-- +goose StatementEnd

-- What someone has through groups, at some scopes of one org, each named once. Two probes spare the search for someone
-- whom no group can give anything.
-- +goose StatementBegin
CREATE FUNCTION lintel.group_grants_at(person uuid, org uuid, scopes uuid[]) RETURNS SETOF lintel.live_group_grants LANGUAGE sql STABLE AS $$
    SELECT * FROM lintel.read_group_grants(person, org, scopes)
    WHERE org IS NOT NULL AND (
        (SELECT true FROM lintel.group_members m WHERE m.user_id = person AND m.org_id = org LIMIT 1)
        OR (SELECT true FROM lintel.group_grants g WHERE g.group_id = org LIMIT 1))
$$;
-- +goose StatementEnd

-- A group's grant as a line: the group, the role, the resource, the end in microseconds and the role's definition, with
-- tabs between. Rows, or JSON, cost a third more.
-- +goose StatementBegin
CREATE FUNCTION lintel.group_grant_line(g lintel.live_group_grants) RETURNS text LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT concat(g.group_id::text, E'\t', g.role, E'\t', g.resource_key::text, E'\t',
                  (extract(epoch FROM g.expires_at) * 1000000)::bigint::text, E'\t', lintel.custom_role(g.role)::text)
$$;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE FUNCTION lintel.read_group_grant_lines(person uuid, org uuid, scopes uuid[]) RETURNS text LANGUAGE plpgsql STABLE PARALLEL SAFE AS $$
BEGIN
    RETURN (SELECT string_agg(lintel.group_grant_line(g), E'\n') FROM lintel.read_group_grants(person, org, scopes) g);
END $$;
-- +goose StatementEnd

-- group_grants_at as one row of lines, for the two statements that nearly every request makes, which ask it only of a member.
-- Where few groups hold a role, reading all their grants costs half as much as a probe for each of the member's groups.
-- ORDER BY keeps that read on the index.
-- +goose StatementBegin
CREATE FUNCTION lintel.group_grant_lines(member uuid, is_person boolean, org uuid, scopes uuid[]) RETURNS SETOF text LANGUAGE sql STABLE AS $$
    SELECT CASE WHEN count(*) = 64 THEN lintel.read_group_grant_lines(member, org, scopes)
                ELSE string_agg(lintel.group_grant_line(g), E'\n') FILTER (
                    WHERE g.group_id = ANY (ARRAY(SELECT joined.id FROM lintel.groups_joined(member, org) joined (id))) OR g.group_id = org AND is_person)
           END
    FROM (SELECT * FROM lintel.live_group_grants held WHERE held.scope_key = ANY (scopes) ORDER BY held.scope_key LIMIT 64) g
$$;
-- +goose StatementEnd

-- One row if someone holds the role in the org, directly or through a group. The role is named as clients name it.
-- +goose StatementBegin
CREATE FUNCTION lintel.holds_org_role(person uuid, org uuid, shown text) RETURNS SETOF uuid LANGUAGE sql STABLE AS $$
    SELECT person
    WHERE (SELECT true FROM lintel.live_grants g WHERE g.user_id = person AND g.scope_key = org AND lintel.shown_role(g.role) = shown LIMIT 1)
       OR (SELECT true FROM lintel.group_grants_at(person, org, ARRAY[org]) g WHERE lintel.shown_role(g.role) = shown LIMIT 1)
$$;
-- +goose StatementEnd

-- The groups that themselves hold an org role above a level.
-- +goose StatementBegin
CREATE FUNCTION lintel.groups_above(org uuid, org_level integer) RETURNS uuid[] LANGUAGE plpgsql STABLE PARALLEL SAFE AS $$
BEGIN
    RETURN ARRAY(SELECT held.group_id FROM lintel.live_group_grants held JOIN lintel.roles r ON r.key = held.role
                 WHERE held.scope_key = org AND r.level > org_level);
END $$;
-- +goose StatementEnd

-- The level of the highest org role that a group brings, by itself or by a group above it.
-- +goose StatementBegin
CREATE FUNCTION lintel.group_level(g lintel.groups) RETURNS integer LANGUAGE plpgsql STABLE PARALLEL SAFE SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    RETURN (SELECT coalesce(max(r.level), 0) FROM lintel.live_group_grants held JOIN lintel.roles r ON r.key = held.role
            WHERE held.group_id = ANY (g.path) AND held.scope_key = g.org_id);
END $$;
-- +goose StatementEnd
