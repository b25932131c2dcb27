package bulk

import (
	"maps"
	"slices"
	"strings"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/sheet"
)

// doubts are the signs that a file means its roles for a narrower scope than its rows name.
type doubts struct {
	// unknown has the ignored columns, and scopeLike those of them whose heading is a word for a scope.
	unknown, scopeLike []sheet.UnknownColumn
	// firstLineAt has the first line that names each kind of scope. It is empty for an export, whose empty cells are meant.
	firstLineAt map[string]int
	// kinds are the policy's kinds of resource.
	kinds []string
}

func doubtsAbout(file *sheet.File, rules *authz.Rules) doubts {
	d := doubts{unknown: file.Unknown, firstLineAt: map[string]int{}, kinds: slices.Sorted(maps.Keys(rules.Kinds))}
	d.scopeLike = lists.Filter(file.Unknown, func(c sheet.UnknownColumn) bool { return c.LooksLikeScope() || slices.ContainsFunc(d.kinds, c.Names) })
	if file.IsExport {
		return d
	}
	for i := range slices.Backward(file.Rows) {
		row := &file.Rows[i]
		if row.Org != "" {
			d.firstLineAt[policy.Org] = row.Line
		}
		if kind, _, found := strings.Cut(row.Resource, ":"); found {
			d.firstLineAt[kind] = row.Line
		}
	}
	return d
}

// ignoreForeignGroups takes a column group for the file's own, if the policy has no groups and only people's rows fill it.
func (r *importRun) ignoreForeignGroups() {
	column := r.File.LoneGroupColumn
	isGroupsOwn := func(row sheet.Row) bool { return row.Group != "" && row.ClerkID == "" }
	if r.Rules.Groups || column == "" || slices.ContainsFunc(r.File.Rows, isGroupsOwn) {
		return
	}
	for i := range r.File.Rows {
		r.File.Rows[i].Group = ""
	}
	r.File.Unknown = append(r.File.Unknown, column)
	r.Notes = append(r.Notes, "The column "+fault.Quote(string(column))+" was ignored, since the policy has no groups.")
}

func (r *importRun) makesAdmin(role *policy.Role, at authz.Scope) bool {
	return at == authz.Platform && r.Rules.IsAdmin(authz.Holder(at.Grant(role)))
}

// checkMeant refuses a new grant that may reach further than the file's author meant.
func (r *importRun) checkMeant(row *sheet.Row, role *policy.Role, at authz.Scope) error {
	onPlatform := at == authz.Platform
	if at.Resource != nil || onPlatform && role == r.Rules.DefaultRole || !onPlatform && len(r.doubts.scopeLike) == 0 {
		return nil
	}
	narrower := lists.Filter(r.rolesIn(at.Org).kindsFor(row.Role), func(kind string) bool { return kind != policy.Platform && kind != at.Kind() })
	switch {
	case !onPlatform && len(narrower) == 0:
		return nil
	case !onPlatform:
		return r.doubts.refusal(role.Key+" in the whole org", r.doubts.scopeLike)
	case len(r.doubts.unknown) > 0 && (r.makesAdmin(role, at) || len(narrower) > 0):
		return r.doubts.refusal(role.Key+" on the whole platform", r.doubts.unknown)
	case len(r.doubts.scopeLike) > 0:
		return r.doubts.refusal(role.Key+" on the whole platform", r.doubts.scopeLike)
	case r.EmptyMeansPlatform:
		return nil
	}
	for _, kind := range narrower {
		if line := r.doubts.firstLineAt[kind]; line > 0 {
			return fault.New(fault.BadInput, "This row names no %s, as line %d does, so it would give %s on the whole platform. "+
				"Fill in the cell, or if the platform is meant, give --empty-means-platform.", kind, line, role.Key)
		}
	}
	return nil
}

// refusal says how to name or drop the columns. Its example is the one that is likeliest to name a scope.
func (d doubts) refusal(gives string, columns []sheet.UnknownColumn) error {
	likeliest := slices.Concat(d.scopeLike, columns)[0]
	meant := "org"
	if i := slices.IndexFunc(d.kinds, likeliest.Names); i >= 0 {
		meant = "resource:" + d.kinds[i]
	}
	headings := lists.Map(columns, func(c sheet.UnknownColumn) string { return string(c) })
	return fault.New(fault.BadInput, "This would give %s, and ignore %s. Name a column that says where the role holds, as in %s. "+
		"Drop what does not matter with %s.", gives, strings.Join(lists.Map(headings, fault.Quote), ", "),
		sheet.NameOption(string(likeliest), meant), strings.Join(lists.Map(headings, sheet.IgnoreOption), " "))
}
