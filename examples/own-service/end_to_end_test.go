package main

import "testing"

const (
	addNote         = `mutation { new: addNote(orgId: %q, text: %q) { id } }`
	addNoteInFolder = `mutation { new: addNote(orgId: %q, folderId: %q, text: %q) { id } }`
	editText        = `mutation { editNote(id: %q, text: %q) { text } }`
	getNode         = `{ node(id: %q) { ... on Note { text } } }`
	listNotes       = `{ notes(orgId: %q) { text } }`
	listFolder      = `{ notes(orgId: %q, folderId: %q) { text } }`
	search          = `{ search(text: %q) { text } }`

	listRows   = `{ rows: notes(orgId: %q) { id orgId folderId authorId text } }`
	searchRows = `{ rows: search(text: "Hello") { id orgId folderId authorId text } }`
)

func TestEndToEnd(t *testing.T) {
	s := startStack(t)

	t.Run("a member adds and lists notes, by the org's slug or id", func(t *testing.T) {
		acme := s.addOrg(t)
		acme.member.ask(addNote, acme.slug, "Hello").hasCodes()

		acme.member.ask(listNotes, acme.slug).is(`{"notes":[{"text":"Hello"}]}`)
		acme.owner.ask(listNotes, acme.id).is(`{"notes":[{"text":"Hello"}]}`)
	})

	t.Run("outsiders are refused, and write nothing", func(t *testing.T) {
		acme := s.addOrg(t)
		outsider := s.signUp(t)

		outsider.ask(listNotes, acme.id).is(`{"notes":null}`, "FORBIDDEN")
		outsider.ask(addNote, acme.id, "Spam").is(`{"new":null}`, "FORBIDDEN")
		client{t, s.url, ""}.ask(listNotes, acme.id).is(`{"notes":null}`, "UNAUTHENTICATED")
		client{t, s.url, "nonsense"}.ask(listNotes, acme.id).is(`{"notes":null}`, "UNAUTHENTICATED")
		acme.owner.ask(listNotes, acme.id).is(`{"notes":[]}`)
	})

	t.Run("another org's note is refused by its id", func(t *testing.T) {
		acme, globex := s.addOrg(t), s.addOrg(t)
		id := acme.member.ask(addNote, acme.id, "Secret").id()

		globex.owner.ask(getNode, id).is(`{"node":null}`, "FORBIDDEN")
		globex.owner.ask(editText, id, "Ours").is(`{"editNote":null}`, "FORBIDDEN")
		acme.member.ask(getNode, id).is(`{"node":{"text":"Secret"}}`)
	})

	t.Run("an unknown id is null", func(t *testing.T) {
		ann := s.signUp(t)

		ann.ask(getNode, "unknown").is(`{"node":null}`)
		ann.ask(editText, "unknown", "Hello").is(`{"editNote":null}`)
	})

	t.Run("a member edits their own notes, and an owner anyone's", func(t *testing.T) {
		const getPrevious = `{ node(id: %q) { ... on Note { previousText } } }`
		acme := s.addOrg(t)
		members := acme.member.ask(addNote, acme.id, "First").id()
		owners := acme.owner.ask(addNote, acme.id, "Rules").id()

		acme.member.ask(editText, members, "Second").is(`{"editNote":{"text":"Second"}}`)
		acme.owner.ask(editText, members, "Third").is(`{"editNote":{"text":"Third"}}`)
		acme.member.ask(getPrevious, members).is(`{"node":{"previousText":"Second"}}`)

		acme.member.ask(editText, owners, "No rules").is(`{"editNote":null}`, "FORBIDDEN")
		acme.member.ask(getPrevious, owners).is(`{"node":{"previousText":null}}`, "FORBIDDEN")
		acme.member.ask(getNode, owners).is(`{"node":{"text":"Rules"}}`)
	})

	t.Run("a member reads a folder once it is shared", func(t *testing.T) {
		acme := s.addOrg(t)
		folder := acme.addFolder()
		acme.owner.ask(addNoteInFolder, acme.id, folder, "Plan").hasCodes()
		acme.member.ask(listNotes, acme.id).is(`{"notes":[]}`)
		acme.member.ask(listFolder, acme.id, folder).is(`{"notes":null}`, "FORBIDDEN")

		acme.shareWithMember(folder)
		acme.member.ask(listFolder, acme.id, folder).is(`{"notes":[{"text":"Plan"}]}`)
		acme.member.ask(addNoteInFolder, acme.id, folder, "Mine").is(`{"new":null}`, "FORBIDDEN")
	})

	t.Run("a folder must be in the org that is named with it", func(t *testing.T) {
		acme, globex := s.addOrg(t), s.addOrg(t)
		folder := acme.addFolder()

		acme.owner.ask(addNoteInFolder, globex.id, folder, "Astray").is(`{"new":null}`, "FORBIDDEN")
		globex.owner.ask(addNoteInFolder, globex.id, folder, "Astray").is(`{"new":null}`, "FORBIDDEN")
		acme.owner.ask(search, "Astray").is(`{"search":[]}`)
	})

	t.Run("a search finds only what the caller may read", func(t *testing.T) {
		acme, globex := s.addOrg(t), s.addOrg(t)
		shared, private := acme.addFolder(), acme.addFolder()
		acme.shareWithMember(shared)
		acme.owner.ask(addNote, acme.id, "Plan A").hasCodes()
		acme.owner.ask(addNoteInFolder, acme.id, shared, "Plan B").hasCodes()
		acme.owner.ask(addNoteInFolder, acme.id, private, "Plan C").hasCodes()
		acme.owner.ask(addNote, acme.id, "Lunch").hasCodes()
		globex.owner.ask(addNote, globex.id, "Plan D").hasCodes()

		acme.member.ask(search, "Plan").is(`{"search":[{"text":"Plan B"},{"text":"Plan A"}]}`)
		acme.owner.ask(search, "Plan").is(`{"search":[{"text":"Plan C"},{"text":"Plan B"},{"text":"Plan A"}]}`)
		s.signUp(t).ask(search, "Plan").is(`{"search":[]}`)
	})

	t.Run("a deleted folder's note does not fail a search", func(t *testing.T) {
		acme := s.addOrg(t)
		folder := acme.addFolder()
		acme.owner.ask(addNote, acme.id, "Plan A").hasCodes()
		acme.owner.ask(addNoteInFolder, acme.id, folder, "Plan B").hasCodes()
		acme.platform.ask(`mutation { deleteResource(resource: {kind: "folder", id: %q}) }`, folder).hasCodes()

		acme.owner.ask(search, "Plan").is(`{"search":[null,{"text":"Plan A"}]}`, "FORBIDDEN")
	})

	t.Run("a revoked role is gone on the next request", func(t *testing.T) {
		acme := s.addOrg(t)
		acme.member.ask(listNotes, acme.id).is(`{"notes":[]}`)

		acme.platform.ask(`mutation { revokeRole(input: {orgId: %q, userId: %q, role: ORG_MEMBER}) { role } }`,
			acme.id, acme.member.clerkID).hasCodes()
		acme.member.ask(listNotes, acme.id).is(`{"notes":null}`, "FORBIDDEN")
	})

	t.Run("a service account calls with its key", func(t *testing.T) {
		acme := s.addOrg(t)
		importer := client{t, s.url, s.lintel.createKey(t, "importer", "ADMIN")}
		withNoRights := client{t, s.url, s.lintel.createKey(t, "monitor", "MEMBER")}

		importer.ask(addNote, acme.slug, "Imported").hasCodes()
		importer.ask(listNotes, acme.slug).is(`{"notes":[{"text":"Imported"}]}`)
		withNoRights.ask(listNotes, acme.slug).is(`{"notes":null}`, "FORBIDDEN")
	})

	t.Run("200 notes in an org take one call", func(t *testing.T) {
		acme := s.addOrgWith200Notes(t)

		s.calls.Store(0)
		acme.member.ask(listRows, acme.id).hasRows(200)
		if calls := s.calls.Load(); calls != 1 {
			t.Errorf("got %d calls, want 1", calls)
		}
	})

	t.Run("200 notes in 200 folders take three calls", func(t *testing.T) {
		acme := s.addOrgWith200Folders(t)

		s.calls.Store(0)
		acme.member.ask(searchRows).hasRows(200)
		if calls := s.calls.Load(); calls != 3 {
			t.Errorf("got %d calls, want 3: for the caller, for Resources and for the rows", calls)
		}
	})
}

func TestEndToEndWithLintelStopped(t *testing.T) {
	s := startStack(t)
	acme := s.addOrg(t)
	acme.member.ask(listNotes, acme.id).is(`{"notes":[]}`)

	s.lintel.stop()
	acme.member.ask(listNotes, acme.id).is(`{"notes":null}`, "SERVICE_UNAVAILABLE")
}
