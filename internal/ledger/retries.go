package ledger

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"

	"github.com/lintel-authz/lintel/internal/authz"
)

// A back end that did not hear the answer to a creation sends it again. It is told from a clash by the input that made the row,
// and not by what the row has now, since the same job may have gone on to change that.

// RememberCreation stores what the org or the resource was made with.
func (t *Tx) RememberCreation(ctx context.Context, made authz.Scope, input any) error {
	digest, err := digestOf(input)
	if err != nil {
		return err
	}
	return t.queued.CreationInsert(ctx, made.Key(), digest)
}

// WasCreatedWith reports whether RememberCreation was given the same input for the scope.
func (t *Tx) WasCreatedWith(ctx context.Context, made authz.Scope, input any) (bool, error) {
	digest, err := digestOf(input)
	if err != nil {
		return false, err
	}
	return t.Queries.WasCreatedWith(ctx, made.Key(), digest)
}

func digestOf(input any) ([]byte, error) {
	encoded, err := json.Marshal(input)
	if err != nil {
		return nil, fmt.Errorf("encoding the input of a creation: %w", err)
	}
	digest := sha256.Sum256(encoded)
	return digest[:], nil
}
