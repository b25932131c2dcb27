package ledger

import (
	"context"

	"github.com/lintel-authz/lintel/internal/store/read"
)

func (t *Tx) queueMail(context.Context, read.Invitation, bool) error { return nil }
