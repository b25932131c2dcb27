package notes

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"log/slog"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/lintel-authz/lintel/gqlauth"
)

//go:embed table.sql
var createTable string

const columns = `id, org_id, folder_id, author_id, text, previous_text`

// errDatabase is all that a caller learns of a failed statement. The cause is logged.
var errDatabase = errors.New("the notes could not be read or saved")

// Store is the table of notes.
type Store struct {
	db *pgxpool.Pool
}

// NewStore creates the table if it is missing.
func NewStore(ctx context.Context, db *pgxpool.Pool) (*Store, error) {
	if _, err := db.Exec(ctx, createTable); err != nil {
		return nil, fmt.Errorf("create the table of notes: %w", err)
	}
	return &Store{db: db}, nil
}

// Get is nil if no note has that id.
func (s *Store) Get(ctx context.Context, id string) (*Note, error) {
	return s.one(ctx, `SELECT `+columns+` FROM notes WHERE id = $1`, id)
}

// List finds the notes at exactly that scope: in a folder, or at the top of an org.
func (s *Store) List(ctx context.Context, at gqlauth.Scope) ([]*Note, error) {
	return s.many(ctx, `
		SELECT `+columns+` FROM notes
		WHERE org_id = $1 AND coalesce(folder_id, '') = $2
		ORDER BY created_at DESC LIMIT 200`,
		at.OrgID, at.ID)
}

// Search takes two filters, because a role in an org need not reach into its folders.
func (s *Store) Search(ctx context.Context, text string, orgs, folders gqlauth.Filter) ([]*Note, error) {
	return s.many(ctx, `
		SELECT `+columns+` FROM notes
		WHERE strpos(text, $1) > 0 AND (
			folder_id IS NULL     AND ($2 OR org_id = ANY ($3)) OR
			folder_id IS NOT NULL AND ($4 OR org_id = ANY ($5) OR folder_id = ANY ($6)))
		ORDER BY created_at DESC LIMIT 200`,
		text,
		orgs.All, orgs.OrgIDs,
		folders.All, folders.OrgIDs, folders.ResourceIDs)
}

// Add saves a new note at a scope.
func (s *Store) Add(ctx context.Context, at gqlauth.Scope, authorID, text string) (*Note, error) {
	return s.one(ctx, `
		INSERT INTO notes (org_id, folder_id, author_id, text) VALUES ($1, nullif($2, ''), $3, $4)
		RETURNING `+columns,
		at.OrgID, at.ID, authorID, text)
}

// Edit replaces a note's text, and keeps the one before.
func (s *Store) Edit(ctx context.Context, id, text string) (*Note, error) {
	return s.one(ctx, `UPDATE notes SET previous_text = text, text = $2 WHERE id = $1 RETURNING `+columns, id, text)
}

func (s *Store) one(ctx context.Context, statement string, args ...any) (*Note, error) {
	found, err := s.many(ctx, statement, args...)
	if len(found) == 0 {
		return nil, err
	}
	return found[0], nil
}

func (s *Store) many(ctx context.Context, statement string, args ...any) ([]*Note, error) {
	rows, _ := s.db.Query(ctx, statement, args...) // CollectRows returns the error.
	found, err := pgx.CollectRows(rows, pgx.RowToAddrOfStructByName[Note])
	if err != nil {
		slog.ErrorContext(ctx, "query the notes", "error", err)
		return nil, errDatabase
	}
	return found, nil
}
