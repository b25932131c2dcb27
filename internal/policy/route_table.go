package policy

import (
	"net/url"
	"slices"
	"strings"
)

// OrgParameter is the segment of a route's path that stands for an org's slug or id.
const OrgParameter = ":org"

// routeTable holds routes by normal path, with "/*" appended for those that cover a subtree.
type routeTable map[string]*Route

// match reads a path from the left, as routers do: a written segment beats :org, which beats /*.
// So an org whose slug is admin does not bring /admin/settings under /:org/settings.
func (t routeTable) match(path string, orgSegments []int) *Route {
	written := t.longest(path)
	for _, i := range orgSegments {
		if written != nil && written.segments() >= i {
			break
		}
		if route := t.longest(withSegment(path, i, OrgParameter)); route != nil && route.OrgSegment == i {
			return route
		}
	}
	return written
}

// longest finds the rule for the exact path, else the longest /* above it.
func (t routeTable) longest(path string) *Route {
	if route := t[path]; route != nil {
		return route
	}
	for path = strings.TrimSuffix(path, "/"); ; path = path[:strings.LastIndexByte(path, '/')] {
		if route := t[path+"/*"]; route != nil || path == "" {
			return route
		}
	}
}

// segments counts those of the route's path before any /*.
func (r *Route) segments() int {
	path, _ := NormalPath(r.Path)
	return strings.Count(strings.TrimSuffix(path, "/*"), "/")
}

// segmentOf is a path's segment, counted from 1. It is empty if there is none.
func segmentOf(path string, i int) string {
	if segments := strings.Split(path, "/"); i < len(segments) {
		return segments[i]
	}
	return ""
}

// withSegment replaces a segment, if the path has it.
func withSegment(path string, i int, text string) string {
	segments := strings.Split(path, "/")
	if i < len(segments) && segments[i] != "" {
		segments[i] = text
	}
	return strings.Join(segments, "/")
}

// HasOrg reports whether the route takes its org from the path.
func (r *Route) HasOrg() bool { return r.OrgSegment > 0 }

// HasOrgRoutes reports whether any route takes its org from the path.
func (p *Policy) HasOrgRoutes() bool { return len(p.orgSegments) > 0 }

// OrgIn is the slug or id that a path has where its routes have :org. It is empty if they have none,
// and if it depends on whether ;parameters or letter case are ignored.
func OrgIn(rawPath string, routes []*Route) string {
	var names []string
	for _, route := range routes {
		if !route.HasOrg() {
			continue
		}
		for _, reading := range []string{rawPath, pathParameters.ReplaceAllString(rawPath, "")} {
			path, _ := NormalPath(reading)
			names = append(names, segmentOf(path, route.OrgSegment))
		}
	}
	if names = slices.Compact(names); len(names) != 1 {
		return ""
	}
	return names[0]
}

// WithOrg puts an org's slug or id in place of each :org in a link. It is empty for a link that needs one, if there is none.
func WithOrg(link, org string) string {
	end := strings.IndexAny(link+"?", "?#")
	segments := strings.Split(link[:end], "/")
	for i, segment := range segments {
		if segment != OrgParameter {
			continue
		}
		if org == "" {
			return ""
		}
		segments[i] = url.PathEscape(org)
	}
	return strings.Join(segments, "/") + link[end:]
}
