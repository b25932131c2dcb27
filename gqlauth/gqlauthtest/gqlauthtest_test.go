package gqlauthtest_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/lintel-authz/lintel/gqlauth"
	"github.com/lintel-authz/lintel/gqlauth/gqlauthtest"
)

func TestAStateThatLintelWouldRefuseIsAPanic(t *testing.T) {
	l := gqlauthtest.New("default")
	acme, ann, olga := l.AddOrg("acme"), l.AddUser("user_ann"), l.AddUser("user_olga")
	plans := l.AddResource("folder", "plans", acme)
	l.SetRoles(olga, acme, "ORG_OWNER")

	for want, mistake := range map[string]func(){
		"neither a file nor a preset": func() { gqlauthtest.New("missing.yaml") },
		"not a free slug":             func() { l.AddOrg("acme") },
		"no kind of resource":         func() { l.AddResource("fodler", "a", acme) },
		`a folder "plans" already`:    func() { l.AddResource("folder", "plans", acme) },
		"call AddOrg first":           func() { l.SetRoles(ann, gqlauth.Scope{OrgID: "globex"}, "MANAGER") },
		"Did you mean MANAGER?":       func() { l.SetRoles(ann, acme, "MANGER") },
		"cannot be held":              func() { l.SetRoles(ann, acme, "ADMIN") },
		"member":                      func() { l.SetRoles(ann, plans, "FOLDER_VIEW") },
		"no active Org owner":         func() { l.SetRoles(olga, acme) },
		"has no custom_roles":         func() { l.AddRole(acme, "payer", "MANAGER") },
		"needs an org":                func() { l.AddRole(plans, "payer", "MANAGER") },
		"is not from this Lintel":     func() { l.SetRoles(gqlauthtest.User{}, acme) },
	} {
		if got := panicOf(mistake); !strings.Contains(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func panicOf(do func()) (cause string) {
	defer func() { cause = fmt.Sprint(recover()) }()
	do()
	return ""
}
