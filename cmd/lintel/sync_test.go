package main

import (
	"fmt"
	"testing"
	"time"

	"github.com/lintel-authz/lintel/internal/clerk"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

func numbered(n int) clerk.Profile {
	return clerk.Profile{ID: fmt.Sprintf("user_%04d", n), Name: fmt.Sprint("Person ", n), UpdatedAt: time.UnixMilli(1000)}
}

func TestSyncCatchesUpWithClerk(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	env := settings(w.DatabaseURL, w.Clerk)
	renamed, banned, gone := w.Named("Ann"), w.Named("Bob"), w.Named("Cat")
	w.Named("Dan")
	ann, bob := w.Clerk.Users()[renamed.ClerkID], w.Clerk.Users()[banned.ClerkID]
	ann.Name, ann.UpdatedAt, bob.Banned = "Ann New", ann.UpdatedAt.Add(time.Second), true
	for _, p := range []clerk.Profile{ann, bob, numbered(1)} {
		w.Clerk.SetUser(p)
	}
	w.Clerk.DeleteUser(gone.ClerkID)

	const counts = "Created 1, updated 2, deleted 1, unchanged 1."
	w.Unchanged(func() {
		Contains(t, run(t, 0, env, "sync", "--dry-run"), counts, "dry run")
		Contains(t, run(t, 1, append(env, "CLERK_SECRET_KEY=sk_test_wrong"), "sync"), "refused by Clerk")
		w.Clerk.Down.Store(true)
		Contains(t, run(t, 1, env, "sync"), "listing Clerk's users")
		w.Clerk.Down.Store(false)
	})
	w.Clerk.Limited.Store(2)
	Contains(t, run(t, 0, env, "sync"), counts, "Waiting 1s", "rate limit", "4 of 4")
	renamed.Do(`{ viewer { user { name } } }`).Is("viewer.user.name", "Ann New")
	banned.Do(`{ roles { key } }`).Fails("FORBIDDEN", "SUSPENDED")
	gone.Do(`{ viewer { id } }`).HTTP(401)
	w.Unchanged(func() { Contains(t, run(t, 0, env, "sync"), "Created 0, updated 0, deleted 0, unchanged 4.") })
}

func TestSyncSkipsNobodyWhileUsersAreDeleted(t *testing.T) {
	t.Parallel()
	for story, deleted := range map[string][]int{"the first of a page": {0}, "the last two, and so the cursor": {498, 499}} {
		t.Run(story, func(t *testing.T) {
			w := New(t, "default")
			for n := range 503 {
				w.Clerk.SetUser(numbered(n))
			}
			w.Clerk.AfterPage(func() {
				for _, n := range deleted {
					w.Clerk.DeleteUser(numbered(n).ID)
				}
			})
			Contains(t, run(t, 0, settings(w.DatabaseURL, w.Clerk), "sync", "--dry-run"), "503 of 503", "Created 503,")
		})
	}
}

func TestSyncDoesNotDeleteAUserWhomTheListLeftOut(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	w.Named("Ann")
	late := w.Newcomer(numbered(1))
	late.Do(`{ viewer { id } }`).OK()
	w.Clerk.DeleteUser(late.ClerkID)
	w.Clerk.AfterPage(func() { w.Clerk.SetUser(numbered(1)) })
	Contains(t, run(t, 0, settings(w.DatabaseURL, w.Clerk), "sync"), "not listed: 1 of 1", "deleted 0, unchanged 2.")
	late.Do(`{ viewer { id } }`).OK()
}

func TestSyncDeletesNobodyWhenAllOrManyUsersAreMissing(t *testing.T) {
	t.Parallel()
	for missing, left := range map[int]int{1: 0, 11: 2} {
		w := New(t, "default")
		for n := range missing + left {
			if p := w.User("MEMBER"); n < missing {
				w.Clerk.DeleteUser(p.ClerkID)
			}
		}
		env := settings(w.DatabaseURL, w.Clerk)
		w.Unchanged(func() { Contains(t, run(t, 1, env, "sync"), "nobody was deleted", "--allow-mass-delete") })
		Contains(t, run(t, 0, env, "sync", "--allow-mass-delete"), fmt.Sprint("deleted ", missing))
	}
}

func TestSyncUnderAnotherInstancesKeyChangesNothingHoweverOftenItRuns(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	w.Clerk.DeleteUser(w.Named("Ann").ClerkID)
	w.Clerk.SetUser(numbered(1))
	w.Clerk.SetUser(numbered(2))
	w.Exec(`INSERT INTO lintel.users (id, clerk_id, deleted_at) VALUES (gen_random_uuid(), $1, now())`, numbered(2).ID)
	env := settings(w.DatabaseURL, w.Clerk)
	for range 2 {
		w.Unchanged(func() { Contains(t, run(t, 1, env, "sync"), "Created 0,", "nobody was deleted") })
	}
	Contains(t, run(t, 0, env, "sync", "--allow-mass-delete"), "Created 1, updated 0, deleted 1")
}
