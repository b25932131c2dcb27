-- +goose Up
CREATE TABLE public.tickets (
    id        uuid PRIMARY KEY,
    org_id    uuid NOT NULL REFERENCES lintel.orgs ON DELETE CASCADE,
    opened_by uuid NOT NULL REFERENCES lintel.users,
    title     text NOT NULL,
    note      text,
    closed_at timestamptz
);
CREATE INDEX tickets_org ON public.tickets (org_id, id);
