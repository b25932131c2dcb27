-- name: TicketList :many
SELECT * FROM public.tickets WHERE org_id = @org_id AND id > @after ORDER BY id LIMIT 50;

-- name: TicketOpen :one
INSERT INTO public.tickets (id, org_id, opened_by, title) VALUES (@id, @org_id, @opened_by, @title) RETURNING *;

-- name: TicketClose :one
UPDATE public.tickets SET closed_at = statement_timestamp(), note = @note
WHERE org_id = @org_id AND id = @id AND closed_at IS NULL
RETURNING *;
