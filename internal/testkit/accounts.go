package testkit

import (
	"testing"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/operator"
)

// WithKeys is the default preset, with keys.manage for platform admins and org admins.
func WithKeys(t testing.TB, moreEdits ...string) string {
	t.Helper()
	edits := []string{"audit.read, reports.read,", "audit.read, keys.manage, reports.read,", "[org.manage, audit.read,", "[org.manage, keys.manage, audit.read,"}
	return Edited(t, "default", append(edits, moreEdits...)...)
}

// PlatformKey is a service account of the platform, with a key as `lintel key create` issues it.
func (w *World) PlatformKey(name, role string) *Person {
	w.T.Helper()
	key, err := operator.CreateKey(w.T.Context(), w.Ledger, operator.KeyArgs{Name: name, Role: role})
	Must(w.T, err)
	p := w.Anonymous()
	p.ID, p.Name, p.Token, p.KeyID = key.Account.ID, name, string(key.Secret), key.ID.String()
	return p
}

// CreateAccount runs createServiceAccount. The result has createServiceAccount.id.
func (p *Person) CreateAccount(name, role string, at Place) *Result {
	p.world.T.Helper()
	return p.Do(`mutation { createServiceAccount(input: {name: %q, role: %q, %s}) { id } }`, name, role, at.Arg())
}

// IssueKey runs issueApiKey. expiresAt may be empty.
func (p *Person) IssueKey(account any, expiresAt string) *Result {
	p.world.T.Helper()
	if expiresAt != "" {
		expiresAt = `expiresAt: "` + expiresAt + `"`
	}
	return p.Do(`mutation { issueApiKey(input: {userId: %q, %s}) { secret key { id prefix } } }`, account, expiresAt)
}

// Account is a service account that the person makes through the API, with a key that they issue.
func (p *Person) Account(name, role string, at Place) *Person {
	t := p.world.T
	t.Helper()
	id, err := uuid.Parse(p.CreateAccount(name, role, at).OK().Text("createServiceAccount.id"))
	Must(t, err)
	account := p.world.Anonymous()
	account.ID, account.Name = id, name
	return account.WithKey(p.IssueKey(id, ""))
}

// WithKey is the service account with the key from an answer of IssueKey.
func (p *Person) WithKey(issued *Result) *Person {
	p.world.T.Helper()
	other := p.copy()
	other.Token, other.KeyID = issued.OK().Text("issueApiKey.secret"), issued.Text("issueApiKey.key.id")
	return other
}
