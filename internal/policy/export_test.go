package policy

// ForgetLines clears what the policy knows of where things stand in its file.
func (p *Policy) ForgetLines() {
	p.permissionLines = nil
	if p.CustomRoles != nil {
		p.CustomRoles.Line = 0
	}
	for _, role := range p.Roles {
		role.Line = 0
	}
	for _, route := range p.Routes {
		route.Line = 0
	}
	for i := range p.Accepted {
		p.Accepted[i].Line = 0
	}
	var forget func([]*NavItem)
	forget = func(items []*NavItem) {
		for _, item := range items {
			item.Line = 0
			forget(item.Children)
		}
	}
	forget(p.Nav)
}
