-- +goose Up

-- The next migration adds columns to users and memberships. A list that is being planned at that moment could take the
-- old columns for its rows and the new ones for its result, and fail. Naming the table first locks it before either
-- is read. Postgres drops the unused WITH, so the plans stay as they were.

-- +goose StatementBegin
CREATE OR REPLACE FUNCTION lintel.listed_users(viewer uuid, platform_level integer, pattern text, with_role text, is_suspended boolean)
RETURNS SETOF lintel.users LANGUAGE sql STABLE AS $$
    WITH locked AS (SELECT FROM lintel.users)
    SELECT u.* FROM lintel.visible_users(viewer, platform_level) u
    LEFT JOIN lintel.live_grants g ON g.user_id = u.id AND g.scope_key = '00000000-0000-0000-0000-000000000000' AND g.role = with_role
    WHERE u.deleted_at IS NULL
      AND (pattern IS NULL OR lintel.user_matches(u.searched, pattern))
      AND (is_suspended IS NULL OR (u.suspended OR u.banned) = is_suspended)
      AND (with_role IS NULL OR g.role IS NOT NULL)
$$;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE OR REPLACE FUNCTION lintel.listed_members(org uuid, viewer uuid, platform_level integer, rank_platform integer, rank_org integer,
                                      pattern text, with_role text, is_suspended boolean)
RETURNS SETOF lintel.memberships LANGUAGE sql STABLE AS $$
    WITH locked AS (SELECT FROM lintel.memberships)
    SELECT m.* FROM lintel.visible_members(org, viewer, platform_level, rank_platform, rank_org) m
    LEFT JOIN lintel.live_grants g ON g.user_id = m.user_id AND g.scope_key = m.org_id AND g.role = with_role
    WHERE (is_suspended IS NULL OR m.suspended = is_suspended)
      AND (pattern IS NULL OR m.name ILIKE pattern OR EXISTS (
        SELECT FROM lintel.users u WHERE u.id = m.user_id AND u.searched LIKE lower(pattern)))
      AND (with_role IS NULL OR g.role IS NOT NULL)
$$;
-- +goose StatementEnd
