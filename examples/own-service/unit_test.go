package main

import (
	"context"
	"testing"

	"example.com/own-service/graph"
	"example.com/own-service/notes"
	"github.com/lintel-authz/lintel/gqlauth"
	"github.com/lintel-authz/lintel/gqlauth/gqlauthtest"
)

// oneNote is a store with a single note, which it gives to anyone. So only the rules can refuse a caller.
type oneNote struct {
	graph.Store
	note notes.Note
}

func (s *oneNote) Get(context.Context, string) (*notes.Note, error) {
	return &s.note, nil
}

func (s *oneNote) List(context.Context, gqlauth.Scope) ([]*notes.Note, error) {
	return []*notes.Note{&s.note}, nil
}

func (s *oneNote) Edit(_ context.Context, _, text string) (*notes.Note, error) {
	s.note.PreviousText = new(s.note.Text)
	s.note.Text = text
	return &s.note, nil
}

// unit is the service on an in-memory Lintel. Ann and Bob are members of Acme, and the note is Ann's.
type unit struct {
	t        *testing.T
	url      string
	lintel   *gqlauthtest.Lintel
	acme     gqlauth.Scope
	ann, bob gqlauthtest.User
	note     *notes.Note
}

func newUnit(t *testing.T) unit {
	lintel := gqlauthtest.New("policy.yaml")
	acme := lintel.AddOrg("acme")
	ann := lintel.AddUser("user_ann")
	bob := lintel.AddUser("user_bob")
	lintel.SetRoles(ann, acme, "ORG_MEMBER")
	lintel.SetRoles(bob, acme, "ORG_MEMBER")

	store := &oneNote{note: notes.Note{ID: "1", OrgID: acme.OrgID, AuthorID: ann.ID, Text: "Hello"}}
	url := serve(t, store, lintel.Config())
	return unit{t: t, url: url, lintel: lintel, acme: acme, ann: ann, bob: bob, note: &store.note}
}

func (u unit) as(user gqlauthtest.User) client {
	return client{u.t, u.url, user.Token}
}

const (
	readNote = `{ node(id: "1") { ... on Note { text } } }`
	editNote = `mutation { editNote(id: "1", text: "Bye") { text } }`
)

func TestOnlyMembersReadANote(t *testing.T) {
	u := newUnit(t)
	outsider := u.lintel.AddUser("user_eve")
	signedOut := gqlauthtest.User{}

	u.as(u.bob).ask(readNote).is(`{"node":{"text":"Hello"}}`)
	u.as(outsider).ask(readNote).is(`{"node":null}`, "FORBIDDEN")
	u.as(signedOut).ask(readNote).is(`{"node":null}`, "UNAUTHENTICATED")
}

func TestASuspendedMemberReadsNothing(t *testing.T) {
	u := newUnit(t)
	u.lintel.SetSuspended(u.ann, u.acme, true)

	u.as(u.ann).ask(readNote).is(`{"node":null}`, "FORBIDDEN")
}

func TestTheRuleOnTheTypeCatchesAWrongStatement(t *testing.T) {
	u := newUnit(t)
	u.note.OrgID = u.lintel.AddOrg("globex").OrgID

	u.as(u.ann).ask(`{ notes(orgId: "acme") { text } }`).is(`{"notes":null}`, "FORBIDDEN")
}

func TestANoteInAFolderIsJudgedAtTheFolder(t *testing.T) {
	u := newUnit(t)
	plans := u.lintel.AddResource("folder", "plans", u.acme)
	u.note.FolderID = &plans.ID
	u.as(u.bob).ask(readNote).is(`{"node":null}`, "FORBIDDEN")

	u.lintel.SetRoles(u.bob, plans, "FOLDER_READER")
	u.as(u.bob).ask(readNote).is(`{"node":{"text":"Hello"}}`)
	u.as(u.bob).ask(editNote).is(`{"editNote":null}`, "FORBIDDEN")

	u.lintel.SetRoles(u.bob, plans, "FOLDER_OWNER")
	u.as(u.bob).ask(editNote).is(`{"editNote":{"text":"Bye"}}`)
}

func TestAMemberEditsOnlyTheirOwnNote(t *testing.T) {
	u := newUnit(t)

	u.as(u.bob).ask(editNote).is(`{"editNote":null}`, "FORBIDDEN")
	u.as(u.bob).ask(readNote).is(`{"node":{"text":"Hello"}}`)
	u.as(u.ann).ask(editNote).is(`{"editNote":{"text":"Bye"}}`)
}

func TestNothingIsReadWhileLintelIsDown(t *testing.T) {
	u := newUnit(t)

	u.lintel.SetDown(true)
	u.as(u.ann).ask(readNote).is(`{"node":null}`, "SERVICE_UNAVAILABLE")

	u.lintel.SetDown(false)
	u.as(u.ann).ask(readNote).is(`{"node":{"text":"Hello"}}`)
}
