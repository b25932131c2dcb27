CREATE TABLE IF NOT EXISTS notes (
    id            text PRIMARY KEY DEFAULT gen_random_uuid(),
    org_id        uuid NOT NULL, -- the org's id in Lintel, never its slug
    folder_id     text,          -- the id of a resource in Lintel
    author_id     uuid NOT NULL, -- the user's id in Lintel
    text          text NOT NULL,
    previous_text text,
    created_at    timestamptz NOT NULL DEFAULT now()
);

CREATE INDEX IF NOT EXISTS notes_by_org ON notes (org_id, created_at);
CREATE INDEX IF NOT EXISTS notes_by_folder ON notes (folder_id, created_at);
