package policy_test

import (
	"strings"
	"testing"
)

func TestGroupsAndCustomRolesAreOffUnlessSet(t *testing.T) {
	if p := parse(t, small); p.Groups || p.CustomRoles != nil {
		t.Errorf("groups is %t and custom_roles is %v", p.Groups, p.CustomRoles)
	}
	if p := parse(t, small+"groups: true\ncustom_roles: {permissions: []}\n"); !p.Groups || p.CustomRoles == nil {
		t.Errorf("groups is %t and custom_roles is %v", p.Groups, p.CustomRoles)
	}
}

func TestAListedPermissionMayBeAddedForOwnRowsToo(t *testing.T) {
	for listed, want := range map[string]string{
		"reports.read":     "reports.read reports.read:own",
		"reports.read:own": "reports.read:own",
		"audit.read":       "audit.read",
	} {
		p := parse(t, small+"custom_roles: {permissions: ["+listed+"]}\n")
		var allowed []string
		for _, name := range []string{"reports.read", "reports.read:own", "audit.read", "org.delete"} {
			if permission, _ := p.Permission(name); p.CustomRoles.Allows(permission) {
				allowed = append(allowed, name)
			}
		}
		if got := strings.Join(allowed, " "); got != want {
			t.Errorf("[%s] allows %s", listed, got)
		}
	}
}

func TestAPermissionIsReadByItsLabelOrElseItsName(t *testing.T) {
	labelled := small + `permission_labels:
  reports.read: {label: {en: Read reports, es: Leer informes}, description: Open any report.}
  org.delete: {description: For good.}
  audit.read: {label: See history}
`
	for _, row := range []struct{ text, name, language, label, description string }{
		{small, "reports.read", "en", "reports.read", ""},
		{labelled, "reports.read", "es", "Leer informes", "Open any report."},
		{labelled, "org.delete", "en", "Delete the org", "For good."},
		{labelled, "audit.read", "en", "See history", ""},
	} {
		p := parse(t, row.text)
		permission, _ := p.Permission(row.name)
		text, description := p.TextOf(permission), ""
		if text.Description != nil {
			description = text.Description.In(row.language)
		}
		if label := text.Label.In(row.language); label != row.label || description != row.description {
			t.Errorf("%s reads as %q, %q", row.name, label, description)
		}
	}
}

func TestBadGroupsCustomRolesAndLabelsAreRefusedOnTheirLine(t *testing.T) {
	for line, cause := range map[string]string{
		"groups: sometimes": "groups must be true or false.",
		"groups:":           "groups must be true or false.",

		"custom_roles: true":                                    "custom_roles must be a mapping",
		"custom_roles: {}":                                      "custom_roles needs the key permissions.",
		"custom_roles: {permission: []}":                        `unknown key "permission" in custom_roles. Did you mean permissions?`,
		"custom_roles: {permissions: [report.read]}":            `unknown permission "report.read"; declare it under permissions. Did you mean reports.read?`,
		"custom_roles: {permissions: [audit.read, audit.read]}": `duplicate "audit.read" in permissions.`,
		"custom_roles: {permissions: [audit.read:own]}":         "audit.read is built in and has no :own form.",
		"custom_roles: {permissions: [keys.manage]}":            "keys.manage is in no role, so nobody could add it to another.",

		"permission_labels: [reports.read]":                 "permission_labels must be a mapping",
		"permission_labels: {report.read: {label: A}}":      `unknown permission "report.read"`,
		"permission_labels: {reports.read:own: {label: A}}": `label "reports.read:own" without :own.`,
		"permission_labels: {reports.read: Read}":           "the label of reports.read must be a mapping",
		"permission_labels: {reports.read: {lable: A}}":     `unknown key "lable" in the label of reports.read. Did you mean label?`,
	} {
		refused(t, small+line+"\n", "p.yaml:9: "+cause)
	}
}
