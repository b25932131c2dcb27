-- +goose NO TRANSACTION
-- +goose Up

-- Search ignores case, accents, spacing and word order. The rule is in SQL, and the lists keep their arguments,
-- so the first release's replicas search the same way, and what they write is found.
-- Each statement is a transaction, so that no lock is held for long. All may run again if the migration is cut short.

-- Text without case or accents, by Postgres's own Unicode tables and by ICU, whatever the database's locale.
-- +goose StatementBegin
DO $do$
DECLARE
    unicode_collation CONSTANT name := (
        SELECT collname FROM pg_collation
        WHERE collnamespace = 'pg_catalog'::regnamespace AND collname IN ('und-x-icu', 'pg_c_utf8', 'C.utf8', 'en_US.utf8')
        ORDER BY collname = 'und-x-icu' DESC, collname LIMIT 1);
BEGIN
    IF getdatabaseencoding() <> 'UTF8' THEN
        RAISE WARNING 'Lintel''s search will not ignore accents, because the database''s encoding is not UTF8';
        CREATE OR REPLACE FUNCTION lintel.fold_letters(words text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE AS 'SELECT lower(words)';
        RETURN;
    END IF;
    EXECUTE format($create$
        CREATE OR REPLACE FUNCTION lintel.fold_letters(words text) RETURNS text LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
        BEGIN
            IF octet_length(words) = length(words) THEN
                RETURN lower(words COLLATE "C");
            END IF;
            -- These go: accents, the optional marks of Hebrew, Arabic and Devanagari, and characters that show nothing.
            words := regexp_replace(normalize(words, NFKD),
                '[\u0300-\u036f\u0483-\u0489\u1ab0-\u1aff\u1dc0-\u1dff\u20d0-\u20ff\ufe20-\ufe2f'
                '\u0591-\u05bd\u05bf\u05c1\u05c2\u05c4\u05c5\u05c7\u0610-\u061a\u0640\u064b-\u065f\u0670\u093c'
                '\u00ad\u061c\u115f\u1160\u180e\u200b-\u200f\u2028-\u202e\u2060-\u206f\ufe00-\ufe0f\ufeff]', '', 'g');
            words := lower(words COLLATE pg_catalog.%I);
            -- Unicode does not take these apart: letters with a stroke, eth, dotless i, final sigma, and curly apostrophes.
            words := translate(words, U&'\00f8\0111\0142\0127\0167\00f0\0131\03c2\2018\2019\02bb\02bc', U&'odlhtdi\03c3''''''''');
            -- Nor these: sharp s, ae, oe and thorn.
            words := replace(replace(replace(replace(words, U&'\00df', 'ss'), U&'\00e6', 'ae'), U&'\0153', 'oe'), U&'\00fe', 'th');
            RETURN normalize(words, NFC);
        END $$
    $create$, coalesce(unicode_collation, 'default'));
END $do$;
-- +goose StatementEnd

-- What a search looks in. The line between the two parts keeps a word from matching across them.
-- +goose StatementBegin
CREATE OR REPLACE FUNCTION lintel.search_form(name text, other text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT replace(lintel.fold_letters(coalesce(name, '') || E'\n' || coalesce(other, '')), ' ', '')
$$;
-- +goose StatementEnd

-- The words that a pattern of the form %text% looks for, longest first. A comma between two words is no part of them.
-- +goose StatementBegin
CREATE OR REPLACE FUNCTION lintel.search_words(pattern text) RETURNS text[] LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
DECLARE
    typed CONSTANT text := regexp_replace(substr(pattern, 2, length(pattern) - 2), '\\(.)', '\1', 'g');
BEGIN
    RETURN ARRAY(SELECT word FROM regexp_split_to_table(lintel.fold_letters(typed), ',? +') word GROUP BY word ORDER BY length(word) DESC);
END $$;
-- +goose StatementEnd

-- A LIKE pattern for each of those words.
-- +goose StatementBegin
CREATE OR REPLACE FUNCTION lintel.word_patterns(pattern text) RETURNS text[] LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
BEGIN
    RETURN ARRAY(SELECT '%' || regexp_replace(word, '[\\%_]', '\\\&', 'g') || '%' FROM unnest(lintel.search_words(pattern)) word);
END $$;
-- +goose StatementEnd

-- LIKE ALL, with the first two patterns written out, because only then can the index of trigrams serve them.
-- +goose StatementBegin
CREATE OR REPLACE FUNCTION lintel.like_all(searched text, patterns text[]) RETURNS boolean LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT searched LIKE patterns[1] AND (patterns[2] IS NULL OR searched LIKE patterns[2]) AND (patterns[3] IS NULL OR searched LIKE ALL (patterns[3:]))
$$;
-- +goose StatementEnd

-- A hash of every run of five bytes in the words. Bytes know no locale, and two Chinese characters are enough for a run.
-- +goose StatementBegin
CREATE OR REPLACE FUNCTION lintel.byte_runs(words text[]) RETURNS integer[] LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
    word text;
    bytes bytea;
    runs integer[] := '{}';
BEGIN
    FOREACH word IN ARRAY words LOOP
        bytes := convert_to(word, getdatabaseencoding());
        FOR i IN 1 .. length(bytes) - 4 LOOP
            runs := runs || hashtext(encode(substr(bytes, i, 5), 'hex'));
        END LOOP;
    END LOOP;
    RETURN runs;
END $$;
-- +goose StatementEnd

-- The runs by which to find a search, or null to leave it to the trigrams. Those are too common for a long search:
-- intersecting their lists takes ten times as long with ten times the users. And in the C locale only ASCII has any.
-- A short search is better left to them, since Postgres then knows a common name, and reads only until the page is full.
-- +goose StatementBegin
CREATE OR REPLACE FUNCTION lintel.search_runs(pattern text) RETURNS integer[] LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
DECLARE
    words text[] := lintel.search_words(pattern);
BEGIN
    IF length(array_to_string(words, '')) < 8 AND words[1] ~ '[[:alnum:]]{3}' THEN
        RETURN NULL;
    END IF;
    -- Most users may share a domain, and its runs' long lists only slow the search for a mailbox that is long enough by itself.
    IF strpos(words[1], '@') > 8 THEN
        words[1] := split_part(words[1], '@', 1);
    END IF;
    RETURN nullif(lintel.byte_runs(words), '{}');
END $$;
-- +goose StatementEnd

-- What a search looks in for a member whom their org has given a name. As a function, it leaves the plan to the many who have none.
-- +goose StatementBegin
CREATE OR REPLACE FUNCTION lintel.member_text(person uuid, name_in_org text) RETURNS text LANGUAGE plpgsql STABLE PARALLEL SAFE AS $$
BEGIN
    RETURN (SELECT lintel.search_form(name_in_org, u.searched) FROM lintel.users u WHERE u.id = person);
END $$;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE OR REPLACE FUNCTION lintel.set_searched() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    NEW.searched := lintel.search_form(NEW.name, NEW.email);
    RETURN NEW;
END $$;
-- +goose StatementEnd

-- Where a member stands in a list by name: by the name that their org gave them, else their own, else their address.
-- It is cut short to fit in an index.
-- +goose StatementBegin
CREATE OR REPLACE FUNCTION lintel.sort_name(name_in_org text, name text, email text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT left(lintel.fold_letters(coalesce(name_in_org, name, email, '')), 100)
$$;
-- +goose StatementEnd

-- Someone who joins while they are being renamed waits for the new name, since that rename cannot see the new row.
-- +goose StatementBegin
CREATE OR REPLACE FUNCTION lintel.set_sort_name() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF TG_OP = 'INSERT' THEN
        NEW.sort_name := (SELECT lintel.sort_name(NEW.name, u.name, u.email) FROM lintel.users u WHERE u.id = NEW.user_id FOR SHARE);
    ELSE
        NEW.sort_name := (SELECT lintel.sort_name(NEW.name, u.name, u.email) FROM lintel.users u WHERE u.id = NEW.user_id);
    END IF;
    NEW.sort_name := coalesce(NEW.sort_name, '');
    RETURN NEW;
END $$;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE OR REPLACE FUNCTION lintel.follow_rename() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    UPDATE lintel.memberships m SET name = m.name WHERE m.user_id = NEW.id AND m.name IS NULL;
    RETURN NULL;
END $$;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE OR REPLACE FUNCTION lintel.all_ascii(texts text[]) RETURNS boolean LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
BEGIN
    RETURN array_to_string(texts, '') ~ '^[\x01-\x7f]*$';
END $$;
-- +goose StatementEnd

-- +goose StatementBegin
DO $do$ BEGIN
    -- As in the migration of memberships, the tables are taken only when they come free at once.
    LOOP
        BEGIN
            PERFORM pg_advisory_xact_lock(1280201777, 0);
            SET LOCAL lock_timeout = '100ms';
            LOCK lintel.users, lintel.orgs;
            LOCK lintel.memberships IN SHARE ROW EXCLUSIVE MODE;
            SET LOCAL lock_timeout = 0;
            EXIT;
        EXCEPTION WHEN lock_not_available THEN
            PERFORM pg_sleep(0.5);
        END;
    END LOOP;

    -- A new generated column would rewrite the table under this lock. So a trigger keeps the old one from now on.
    ALTER TABLE lintel.users ALTER searched DROP EXPRESSION IF EXISTS;
    CREATE OR REPLACE TRIGGER set_searched BEFORE INSERT OR UPDATE OF name, email ON lintel.users
        FOR EACH ROW EXECUTE FUNCTION lintel.set_searched();
    ALTER TABLE lintel.users ENABLE ALWAYS TRIGGER set_searched;
    CREATE OR REPLACE TRIGGER set_sort_name BEFORE INSERT OR UPDATE OF name ON lintel.memberships
        FOR EACH ROW EXECUTE FUNCTION lintel.set_sort_name();
    CREATE OR REPLACE TRIGGER follow_rename AFTER UPDATE OF name, email ON lintel.users
        FOR EACH ROW WHEN ((OLD.name, OLD.email) IS DISTINCT FROM (NEW.name, NEW.email)) EXECUTE FUNCTION lintel.follow_rename();
    DROP INDEX IF EXISTS lintel.users_runs, lintel.orgs_search;

    -- Until every row has the new form, a search works it out as it reads.
    CREATE OR REPLACE FUNCTION lintel.user_matches(searched text, pattern text) RETURNS boolean LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
        SELECT lintel.search_form(searched, NULL) LIKE ALL (lintel.word_patterns(pattern))
    $$;
    CREATE OR REPLACE FUNCTION lintel.member_matches(searched text, pattern text) RETURNS boolean LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
        SELECT lintel.user_matches(searched, pattern)
    $$;

    -- The columns have been added, so the next two lose their WITH. It kept a page's ORDER BY and LIMIT from reaching the index.
    CREATE OR REPLACE FUNCTION lintel.listed_users(viewer uuid, platform_level integer, pattern text, with_role text, is_suspended boolean)
    RETURNS SETOF lintel.users LANGUAGE sql STABLE AS $$
        SELECT u.* FROM lintel.visible_users(viewer, platform_level) u
        LEFT JOIN lintel.live_grants g ON g.user_id = u.id AND g.scope_key = '00000000-0000-0000-0000-000000000000' AND g.role = with_role
        WHERE u.deleted_at IS NULL AND u.service_of IS NULL
          AND (pattern IS NULL OR lintel.user_matches(u.searched, pattern))
          AND (is_suspended IS NULL OR (u.suspended OR u.banned) = is_suspended)
          AND (with_role IS NULL OR g.role IS NOT NULL)
    $$;

    -- One word may be in the name that the org gave a member, and another in their own name or address.
    CREATE OR REPLACE FUNCTION lintel.listed_members(org uuid, viewer uuid, platform_level integer, rank_platform integer, rank_org integer,
                                                     pattern text, with_role text, is_suspended boolean)
    RETURNS SETOF lintel.memberships LANGUAGE sql STABLE AS $$
        SELECT m.* FROM lintel.visible_members(org, viewer, platform_level, rank_platform, rank_org) m
        LEFT JOIN lintel.live_grants g ON g.user_id = m.user_id AND g.scope_key = m.org_id AND g.role = with_role
        WHERE m.kind = 'member' AND (is_suspended IS NULL OR m.suspended = is_suspended)
          AND (pattern IS NULL
               OR m.name IS NOT NULL AND lintel.member_text(m.user_id, m.name) LIKE ALL (lintel.word_patterns(pattern))
               OR EXISTS (SELECT FROM lintel.users u WHERE u.id = m.user_id AND lintel.member_matches(u.searched, pattern)))
          AND (with_role IS NULL OR g.role IS NOT NULL)
    $$;

    -- The first pattern is written out for the index of trigrams.
    CREATE OR REPLACE FUNCTION lintel.listed_orgs(only_ids uuid[], pattern text, lacking_role text)
    RETURNS SETOF lintel.orgs LANGUAGE sql STABLE AS $$
        SELECT o.* FROM lintel.orgs o
        WHERE (only_ids IS NULL OR o.id = ANY (only_ids))
          AND (pattern IS NULL OR lintel.search_form(o.name, o.slug) LIKE (lintel.word_patterns(pattern))[1]
                              AND lintel.search_form(o.name, o.slug) LIKE ALL ((lintel.word_patterns(pattern))[2:]))
          AND (lacking_role IS NULL OR NOT EXISTS (SELECT FROM lintel.keepers k WHERE k.scope_key = o.id AND k.role = lacking_role))
    $$;
END $do$;
-- +goose StatementEnd

-- The stored rows get the new form. Writes wait for one batch at most.
-- +goose StatementBegin
DO $$
DECLARE
    batch uuid[] := ARRAY(SELECT id FROM lintel.users ORDER BY id LIMIT 2000);
BEGIN
    WHILE batch <> '{}' LOOP
        PERFORM pg_advisory_xact_lock(1280201777, 0);
        UPDATE lintel.users SET name = name WHERE id = ANY (batch) AND searched <> lintel.search_form(name, email);
        UPDATE lintel.memberships SET name = name WHERE user_id = ANY (batch) AND sort_name = '';
        COMMIT;
        batch := ARRAY(SELECT id FROM lintel.users WHERE id > batch[cardinality(batch)] ORDER BY id LIMIT 2000);
    END LOOP;
END $$;
-- +goose StatementEnd

-- Writes wait until this commits. Reads go on.
-- +goose StatementBegin
DO $do$
DECLARE
    trigrams CONSTANT text := (SELECT extnamespace::regnamespace FROM pg_extension WHERE extname = 'pg_trgm');
BEGIN
    PERFORM pg_advisory_xact_lock(1280201777, 0);
    CREATE INDEX IF NOT EXISTS users_byte_runs ON lintel.users USING gin (lintel.byte_runs(ARRAY[searched]));
    CREATE INDEX IF NOT EXISTS memberships_by_joining ON lintel.memberships (org_id, started_at, user_id);
    CREATE INDEX IF NOT EXISTS memberships_by_name ON lintel.memberships (org_id, sort_name, user_id);
    -- Lintel looks at these rows each time that it migrates, to put their addresses in the normal form.
    CREATE INDEX IF NOT EXISTS users_with_unicode_emails ON lintel.users (id) WHERE NOT lintel.all_ascii(verified_emails);
    IF to_regclass('lintel.users_search') IS NOT NULL THEN
        EXECUTE format('CREATE INDEX IF NOT EXISTS orgs_search ON lintel.orgs USING gin (lintel.search_form(name, slug) %s.gin_trgm_ops)', trigrams);
    END IF;

    -- Runs only narrow a search, and LIKE decides it. IS TRUE keeps Postgres from asking the trigrams as well.
    CREATE OR REPLACE FUNCTION lintel.user_matches(searched text, pattern text) RETURNS boolean LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
        SELECT CASE WHEN lintel.search_runs(pattern) IS NULL THEN lintel.like_all(searched, lintel.word_patterns(pattern))
        ELSE (searched LIKE ALL (lintel.word_patterns(pattern))) IS TRUE AND lintel.byte_runs(ARRAY[searched]) @> lintel.search_runs(pattern)
        END
    $$;
    -- With runs, Postgres takes every search for a rare one, and would read all the users who match for an org of ten.
    CREATE OR REPLACE FUNCTION lintel.member_matches(searched text, pattern text) RETURNS boolean LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
        SELECT lintel.like_all(searched, lintel.word_patterns(pattern))
    $$;
END $do$;
-- +goose StatementEnd

-- The planner's samples are of the old form, and it has none of the new columns.
ANALYZE lintel.users (searched, service_of), lintel.memberships (kind, sort_name);
