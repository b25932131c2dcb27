package devenv

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lintel-authz/lintel/internal/apikey"
	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/operator"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/rights"
)

// platformKey is the key of a service account with the highest platform role. It is kept in the data folder,
// so that a script goes on working after a restart, and made again once it has been revoked.
func (d *dataDir) platformKey(ctx context.Context, l *ledger.Ledger, rules *authz.Rules) (string, error) {
	path := filepath.Join(d.path, "platform-key")
	kept, err := os.ReadFile(path) //nolint:gosec // in the data folder
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return "", err
	}
	secret := strings.TrimSpace(string(kept))
	_, err = l.Rights.Caller(ctx, rights.Credentials{Key: apikey.Secret(secret).Hash()})
	if !fault.Is(err, fault.Unauthenticated) {
		return secret, err
	}
	isGivable := func(role *policy.Role) bool { return authz.GivableToAccount(role, authz.Platform) == nil }
	args := operator.KeyArgs{Name: "lintel dev", Role: rules.Roles[slices.IndexFunc(rules.Roles, isGivable)].Key, Reason: "demo data"}
	key, err := operator.CreateKey(ctx, l, args)
	if err != nil { // the account may have been given another role since
		args.Role = ""
		key, err = operator.CreateKey(ctx, l, args)
	}
	if err != nil {
		return "", fmt.Errorf("making the platform key: %w", err)
	}
	return string(key.Secret), os.WriteFile(path, []byte(key.Secret), 0o600)
}
