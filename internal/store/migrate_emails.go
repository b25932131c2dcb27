package store

import (
	"context"
	"slices"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/lists"
)

// An address in ASCII has always been stored in the normal form. Each write checks that its row is still as it was read.
const (
	unicodeInvitations = `SELECT id, ARRAY[email], false FROM lintel.invitations WHERE email ~ '[^\x01-\x7f]'`
	setInvitationEmail = `UPDATE lintel.invitations SET email = ($3::text[])[1] WHERE id = $1 AND ARRAY[email] = $2`
	unicodeUsers       = `SELECT id, verified_emails, clerk_updated_at IS NOT NULL FROM lintel.users WHERE NOT lintel.all_ascii(verified_emails)`
	setVerifiedEmails  = `UPDATE lintel.users SET verified_emails = $3 WHERE id = $1 AND verified_emails = $2`
	// Two users may have had one address in two spellings. It is the newest profile's.
	takeFromOlderProfiles = `UPDATE lintel.users u SET verified_emails = array_remove(u.verified_emails, $1::text)
		WHERE u.verified_emails @> ARRAY[$1::text] AND coalesce(u.clerk_updated_at, '-infinity') < (
			SELECT max(other.clerk_updated_at) FROM lintel.users other WHERE other.verified_emails @> ARRAY[$1::text])`
)

// storedEmails is the addresses of an invitation or a user.
type storedEmails struct {
	ID        uuid.UUID
	Emails    []string
	FromClerk bool
}

func (row storedEmails) normalForms() []string {
	if row.FromClerk {
		return input.VerifiedEmails(row.Emails)
	}
	return lists.Map(row.Emails, input.FoldEmail)
}

// migrateEmails puts stored addresses in the normal form, which SQL cannot do, having no punycode.
// It runs at every migration, and so also mends what a replica of the first release has written since the last.
func (s *Store) migrateEmails(ctx context.Context) error {
	for _, table := range []struct{ read, write string }{{unicodeInvitations, setInvitationEmail}, {unicodeUsers, setVerifiedEmails}} {
		rows, err := s.Conn().Query(ctx, table.read)
		if err != nil {
			return err
		}
		stored, err := pgx.CollectRows(rows, pgx.RowToStructByPos[storedEmails])
		if err != nil {
			return err
		}
		for _, row := range stored {
			if err := s.rewriteEmails(ctx, table.write, row); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *Store) rewriteEmails(ctx context.Context, write string, row storedEmails) error {
	normal := row.normalForms()
	if slices.Equal(normal, row.Emails) {
		return nil
	}
	// A batch is one transaction.
	var batch pgx.Batch
	batch.Queue(write, row.ID, row.Emails, normal)
	for _, email := range normal {
		batch.Queue(takeFromOlderProfiles, email)
	}
	return translate(s.pool.Load().SendBatch(ctx, &batch).Close())
}
