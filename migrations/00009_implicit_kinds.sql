-- +goose Up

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
