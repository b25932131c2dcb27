package policy

import (
	"net/url"
	"strings"

	"go.yaml.in/yaml/v3"
)

// InvitationID stands for an invitation's id in Invitations.Link.
const InvitationID = "{id}"

func (c *compiler) invitationLink(n *yaml.Node) string {
	link := c.text(n, "link")
	if link != "" && !isInvitationLink(link) {
		c.fail(n, "link must be an http or https URL with {id} after its host, such as \"https://app.example.com/invitations/{id}\", not %q.", link)
		return ""
	}
	return link
}

func isInvitationLink(link string) bool {
	// Braces are not allowed in a host, so this also refuses an {id} there.
	u, err := url.Parse(link)
	if err != nil || u.Hostname() == "" || u.User != nil || u.Scheme != "https" && u.Scheme != "http" {
		return false
	}
	rest := strings.ReplaceAll(link, InvitationID, "")
	return rest != link && !strings.ContainsAny(rest, `{}<>"\ `)
}
