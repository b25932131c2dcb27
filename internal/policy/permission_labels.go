package policy

import "go.yaml.in/yaml/v3"

// PermissionText is how people read a permission. Description may be nil.
type PermissionText struct{ Label, Description Label }

// builtInLabels stand until the policy gives others.
var builtInLabels = map[string]string{
	RolesManage.Name:     "Give and take roles",
	MembersManage.Name:   "Suspend and remove members",
	InvitesManage.Name:   "Invite people",
	OrgsCreate.Name:      "Create orgs",
	OrgManage.Name:       "Change the org's settings",
	OrgDelete.Name:       "Delete the org",
	ResourcesCreate.Name: "Create resources",
	AuditRead.Name:       "Read the audit log",
	KeysManage:           "Manage service accounts",
	MembersRead:          "See all members",
	GroupsManage:         "Manage groups",
	RolesDefine:          "Define roles",
}

// TextOf is the permission's label and description. One that has no label goes by its name.
func (p *Policy) TextOf(permission Permission) PermissionText {
	text := p.permissionTexts[permission.Name]
	switch {
	case text.Label != nil:
	case p.LineOf(permission) == 0 && builtInLabels[permission.Name] != "":
		text.Label = Label{{text: builtInLabels[permission.Name]}}
	default:
		text.Label = Label{{text: permission.Name}}
	}
	return text
}

// readPermissionLabels has a key of its own, because naming a built-in permission under permissions would turn it off.
func (c *compiler) readPermissionLabels(n *yaml.Node) {
	c.permissionTexts = map[string]PermissionText{}
	for _, e := range c.entries(n, "permission_labels") {
		permission, known := c.permission(e.key)
		if known && permission.Own {
			c.fail(e.key, "label %q without %s.", e.key.Value, ownSuffix)
		}
		f := c.fields(e.value, "the label of "+e.key.Value, "label", "description")
		var text PermissionText
		if f["label"] != nil {
			text.Label = c.label(f["label"], "")
		}
		if f["description"] != nil {
			text.Description = c.label(f["description"], "")
		}
		c.permissionTexts[permission.Name] = text
	}
}
