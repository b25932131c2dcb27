package authz_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/lintel-authz/lintel/internal/authz"
)

func TestBindNeedsAnAdminRoleThatNewUsersLack(t *testing.T) {
	f := newFirm(t)
	for admin, says := range map[string]string{
		"ADMIN": "<nil>",
		"BOSS":  "no platform role is named BOSS",
		"CHIEF": "no platform role is named CHIEF",
		"USER":  "would make everyone who signs up a platform admin",
	} {
		if _, err := authz.Bind(f.Policy, admin, nil); !strings.Contains(fmt.Sprint(err), says) {
			t.Errorf("with %s as the admin: got %v, want %q", admin, err, says)
		}
	}
}

func TestAMistypedNameGetsASuggestion(t *testing.T) {
	f := newFirm(t)
	_, role := f.NamedRole("CHIFE")
	_, permission := f.NamedPermission("wrote")
	_, kind := f.NamedKind("fodler")
	for meant, err := range map[string]error{"CHIEF": role, "write": permission, "folder": kind} {
		if verdict(err) != "BAD_USER_INPUT" || !strings.Contains(err.Error(), "Did you mean "+meant) {
			t.Errorf("got %v, want a suggestion of %s", err, meant)
		}
	}
}
