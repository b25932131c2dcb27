-- +goose Up

-- What the adopter's row-level security asks. The functions that docs/row-security.md names are a public interface.
-- They repeat internal/authz in SQL, and a test in internal/promises holds the two together.
-- They are PL/pgSQL with generic plans, because planning one of these queries costs many times what running it does.

-- The caller's account, while it holds rights. After a transaction that set it, a setting is '' and not null.
CREATE VIEW lintel.caller AS
SELECT id, clerk_id FROM lintel.users
WHERE id = nullif(current_setting('lintel.user_id', true), '')::uuid AND NOT suspended AND NOT banned AND deleted_at IS NULL;

-- The caller's live grants, and the roles that their token's claims brought.
CREATE VIEW lintel.caller_grants AS
SELECT role, org_id, resource_key, scope_key FROM lintel.live_grants
WHERE user_id = nullif(current_setting('lintel.user_id', true), '')::uuid
UNION ALL
SELECT unnest(string_to_array(current_setting('lintel.claim_roles', true), ',')), NULL, NULL, '00000000-0000-0000-0000-000000000000';

-- +goose StatementBegin
CREATE FUNCTION lintel.has_bit(bitmap bytea, n integer) RETURNS boolean LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN n < 8 * length(bitmap) THEN get_bit(bitmap, n) = 1 ELSE false END
$$;
-- +goose StatementEnd

-- The caller's grants that are in force and bring the permission, which may end in :own. A retired role has no bits.
-- A grant in an org counts while its holder is an active member there, which exclusive staff never are.
-- +goose StatementBegin
CREATE FUNCTION lintel.caller_grants_of(permission text)
RETURNS TABLE (org_id uuid, resource_key uuid, scope_key uuid, cascades boolean, in_full boolean) LANGUAGE sql STABLE AS $$
    SELECT g.org_id, g.resource_key, g.scope_key, r.cascades, lintel.has_bit(r.every_row, p.position)
    FROM lintel.caller_grants g
    JOIN lintel.roles r ON r.key = g.role
    JOIN lintel.permissions p ON p.name = CASE WHEN right(permission, 4) = ':own' THEN left(permission, -4) ELSE permission END
    WHERE (lintel.has_bit(r.every_row, p.position) OR p.name <> permission AND lintel.has_bit(r.own_rows, p.position))
      AND EXISTS (SELECT FROM lintel.caller)
      AND (g.org_id IS NULL OR (
        SELECT NOT m.suspended FROM lintel.memberships m
        WHERE m.org_id = g.org_id AND m.user_id = nullif(current_setting('lintel.user_id', true), '')::uuid
          AND (g.resource_key IS NULL OR (
            SELECT true FROM lintel.live_grants member WHERE member.user_id = m.user_id AND member.scope_key = m.org_id LIMIT 1))
          AND NOT EXISTS (
            SELECT FROM lintel.live_grants staff JOIN lintel.roles sr ON sr.key = staff.role
            WHERE staff.user_id = m.user_id AND staff.scope_key = '00000000-0000-0000-0000-000000000000' AND sr.exclusive)))
$$;
-- +goose StatementEnd

-- Sets the caller until the transaction ends, and returns their Lintel id. For someone unknown, suspended or
-- signed out it returns null and sets nobody. The claims must be those of a token that the adopter has verified.
-- +goose StatementBegin
CREATE FUNCTION lintel.identify(user_id text, claims jsonb DEFAULT NULL) RETURNS uuid
LANGUAGE plpgsql VOLATILE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    account record;
    claimed text[];
    broad boolean;
    on_platform bytea[];
    names text;
    done text;
BEGIN
    claims := nullif(claims, 'null');
    IF jsonb_typeof(claims) <> 'object' THEN
        RAISE 'lintel.identify: claims must be a JSON object, not a JSON %', jsonb_typeof(claims) USING ERRCODE = 'invalid_parameter_value';
    END IF;
    IF user_id ~* '^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$' THEN
        SELECT u.* INTO account FROM lintel.users u WHERE u.id = identify.user_id::uuid;
    ELSE
        SELECT u.* INTO account FROM lintel.users u WHERE u.clerk_id = identify.user_id COLLATE "C";
    END IF;
    IF claims ->> 'sub' <> account.clerk_id THEN
        RAISE 'lintel.identify: the claims are those of another user' USING ERRCODE = 'invalid_parameter_value';
    END IF;
    IF account.suspended OR account.banned OR account.deleted_at IS NOT NULL OR claims -> 'sts' <> '"active"' THEN
        account.id := NULL;
    ELSIF claims IS NOT NULL AND account.id IS NOT NULL THEN
        IF EXISTS (SELECT FROM lintel.ended_sessions s WHERE s.id = identify.claims ->> 'sid') THEN
            account.id := NULL;
        ELSE
            -- A role never comes from one of the token's standard claims.
            claimed := ARRAY(
                SELECT r.key FROM lintel.roles r
                WHERE r.claims IS NOT NULL
                  AND identify.claims - '{iss,sub,sid,aud,iat,nbf,exp,jti,fva,v,sts,azp,act}'::text[] @> ANY (r.claims)
                  AND (NOT r.second_factor OR identify.claims @@ 'strict $.fva[1] >= 0'));
        END IF;
    END IF;
    done := set_config('lintel.user_id', coalesce(account.id::text, ''), true);
    done := set_config('lintel.claim_roles', coalesce(array_to_string(claimed, ','), ''), true);

    -- Someone who may see a whole table, or a whole scope where others see their own rows, needs plans of their own.
    -- The rest is for test_each_row, and decides nothing.
    SELECT count(*) > 0, array_agg(r.every_row) FILTER (WHERE g.scope_key = '00000000-0000-0000-0000-000000000000') INTO broad, on_platform
    FROM lintel.caller_grants g JOIN lintel.roles r ON r.key = g.role
    WHERE r.beyond_own OR g.scope_key = '00000000-0000-0000-0000-000000000000' AND r.cascades AND r.every_row <> '';
    IF broad THEN
        done := set_config('plan_cache_mode', 'force_custom_plan', true);
    END IF;
    IF on_platform IS NOT NULL THEN
        SELECT string_agg(' ' || p.name || ' ', '') INTO names
        FROM unnest(on_platform) bitmap JOIN lintel.permissions p ON lintel.has_bit(bitmap, p.position);
    END IF;
    done := set_config('lintel.on_platform', coalesce(names, ''), true);
    RETURN account.id;
END $$;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE FUNCTION lintel.user_id() RETURNS uuid
LANGUAGE plpgsql STABLE PARALLEL RESTRICTED SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN (SELECT id FROM lintel.caller);
END $$;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE FUNCTION lintel.clerk_id() RETURNS text
LANGUAGE plpgsql STABLE PARALLEL RESTRICTED SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN (SELECT clerk_id FROM lintel.caller);
END $$;
-- +goose StatementEnd

-- The scopes where the caller has the permission: orgs by id, the platform as the nil UUID, and everywhere as the greatest.
-- +goose StatementBegin
CREATE FUNCTION lintel.caller_scopes(permission text) RETURNS uuid[]
LANGUAGE plpgsql STABLE PARALLEL RESTRICTED SECURITY DEFINER SET search_path = pg_catalog, pg_temp SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    RETURN ARRAY(SELECT CASE WHEN g.org_id IS NULL AND g.cascades THEN 'ffffffff-ffff-ffff-ffff-ffffffffffff' ELSE g.scope_key END
                 FROM lintel.caller_grants_of(permission) g WHERE g.resource_key IS NULL);
END $$;
-- +goose StatementEnd

-- Whether the caller has the permission at every scope, by a platform role that cascades.
-- +goose StatementBegin
CREATE FUNCTION lintel.permitted_everywhere(permission text) RETURNS boolean
LANGUAGE plpgsql STABLE PARALLEL RESTRICTED SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN 'ffffffff-ffff-ffff-ffff-ffffffffffff' = ANY (lintel.caller_scopes(permission));
END $$;
-- +goose StatementEnd

-- The orgs where the caller has the permission. The nil UUID stands for the platform.
-- +goose StatementBegin
CREATE FUNCTION lintel.permitted_orgs(permission text) RETURNS uuid[]
LANGUAGE plpgsql STABLE PARALLEL RESTRICTED SECURITY DEFINER SET search_path = pg_catalog, pg_temp SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    held CONSTANT uuid[] := lintel.caller_scopes(permission);
BEGIN
    IF 'ffffffff-ffff-ffff-ffff-ffffffffffff' = ANY (held) THEN
        RETURN '00000000-0000-0000-0000-000000000000'::uuid || ARRAY(SELECT id FROM lintel.orgs);
    END IF;
    RETURN ARRAY(SELECT DISTINCT unnest(held));
END $$;
-- +goose StatementEnd

-- The ids of the resources of a kind where the caller has the permission.
-- +goose StatementBegin
CREATE FUNCTION lintel.permitted_resources(permission text, kind text) RETURNS text[]
LANGUAGE plpgsql STABLE PARALLEL RESTRICTED SECURITY DEFINER SET search_path = pg_catalog, pg_temp SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    everywhere boolean;
    whole_orgs uuid[];
    subtrees uuid[];
    single uuid[];
BEGIN
    SELECT bool_or(g.cascades AND g.org_id IS NULL AND g.resource_key IS NULL),
           array_agg(g.org_id) FILTER (WHERE g.cascades AND g.resource_key IS NULL),
           array_agg(g.resource_key) FILTER (WHERE g.cascades AND g.resource_key IS NOT NULL),
           array_agg(g.resource_key) FILTER (WHERE NOT g.cascades AND g.resource_key IS NOT NULL)
    INTO everywhere, whole_orgs, subtrees, single
    FROM lintel.caller_grants_of(permission) g;
    IF everywhere THEN
        RETURN ARRAY(SELECT res.id FROM lintel.resources res WHERE res.kind = permitted_resources.kind);
    END IF;
    RETURN ARRAY(SELECT res.id FROM lintel.resources res
                 WHERE res.kind = permitted_resources.kind AND (res.org_id = ANY (whole_orgs) OR res.path && subtrees OR res.key = ANY (single)));
END $$;
-- +goose StatementEnd

-- Decides one permission at one scope, as viewer.can does. It is never null.
-- +goose StatementBegin
CREATE FUNCTION lintel.can(permission text, org_id uuid DEFAULT NULL, kind text DEFAULT NULL, resource_id text DEFAULT NULL, owner_id text DEFAULT NULL)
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
    ELSIF org_id IS NOT NULL THEN
        SELECT ARRAY[platform, o.id] INTO lineage FROM lintel.orgs o WHERE o.id = can.org_id;
    END IF;
    RETURN EXISTS (SELECT FROM lintel.caller_grants_of(permission) g
                   WHERE g.scope_key = ANY (lineage) AND (g.cascades OR g.scope_key = lineage[cardinality(lineage)]));
END $$;
-- +goose StatementEnd

-- A row is open to whoever has one of its four keys: that of everywhere or of its scope, each plain or in its owner's name.
-- So one look in one index finds all of a caller's rows. Adopters' indexes store these, so their form can never change.
-- +goose StatementBegin
CREATE FUNCTION lintel.row_keys(org text, owner text) RETURNS text[] LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
    scope CONSTANT text := coalesce('org ' || pg_catalog.lower(org COLLATE "C"), 'platform');
    own CONSTANT text := pg_catalog.quote_literal(owner);
BEGIN
    RETURN ARRAY['everywhere', scope, own || 'everywhere', own || scope];
END $$;
-- +goose StatementEnd

-- The keys that the permission gives the caller, whom rows name by Lintel id or by Clerk id.
-- +goose StatementBegin
CREATE FUNCTION lintel.caller_keys(permission text, by_clerk_id boolean) RETURNS text[]
LANGUAGE plpgsql STABLE PARALLEL RESTRICTED SECURITY DEFINER SET search_path = pg_catalog, pg_temp SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    own CONSTANT text := quote_literal(CASE WHEN by_clerk_id THEN lintel.clerk_id() ELSE current_setting('lintel.user_id', true) END);
BEGIN
    RETURN ARRAY(SELECT CASE WHEN g.in_full THEN '' ELSE own END
                        || CASE WHEN g.org_id IS NOT NULL THEN 'org ' || g.org_id WHEN g.cascades THEN 'everywhere' ELSE 'platform' END
                 FROM lintel.caller_grants_of(permission || ':own') g WHERE g.resource_key IS NULL);
END $$;
-- +goose StatementEnd

-- A hint for the planner, and never a decision. A printed policy says the same thing in two ways, and this chooses: to find
-- the caller's rows by index and sort them, or to test the rows as the statement's own index gives them. Testing is quicker
-- where most rows pass: for someone who has the permission on the platform, and in a statement that names one scope,
-- unless the caller has only their own rows there. Postgres shows a policy nothing of the statement but its text.
--
-- It claims to be IMMUTABLE so that the choice is made while planning. A wrong choice is slower, and just as right.
-- +goose StatementBegin
CREATE FUNCTION lintel.test_each_row(permission text, scope_column text, has_owner boolean) RETURNS boolean
LANGUAGE plpgsql IMMUTABLE PARALLEL RESTRICTED AS $$
DECLARE
    own_plan CONSTANT boolean := current_setting('plan_cache_mode') = 'force_custom_plan';
    -- With no spaces or double quotes, and with a literal starting as a parameter does.
    statement CONSTANT text := translate(lower(current_query()), E'\' \t\r\n"', '$');
BEGIN
    IF strpos(statement, lower(scope_column) || '=$') > 0 THEN
        RETURN own_plan OR NOT has_owner;
    END IF;
    RETURN own_plan AND strpos(current_setting('lintel.on_platform', true), ' ' || permission || ' ') > 0;
END $$;
-- +goose StatementEnd

REVOKE EXECUTE ON ALL FUNCTIONS IN SCHEMA lintel FROM PUBLIC;
-- It reads nothing, and whoever writes to a guarded table computes it for the index.
GRANT EXECUTE ON FUNCTION lintel.row_keys TO PUBLIC;
