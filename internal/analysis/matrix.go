package analysis

import (
	"io"
	"math/big"
	"slices"
	"strings"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/sheet"
)

// What a cell can say. An empty one is a refusal.
const (
	yes       = "yes"
	ownRows   = "own"
	byCeiling = "ceiling"
)

// Selection narrows a matrix. The zero Selection is all of it.
type Selection struct {
	// Tables has any of permissions, routes, sharing, delegation and fields.
	Tables []string
	Roles  []string
	// Match keeps the rows whose name contains it.
	Match string
}

// Matrix is roles against what they may do.
type Matrix struct {
	*Model
	Selection
	columns []*holder
}

// table makes its cells as they are printed, since there may be tens of millions.
type table struct {
	name, heading, note string
	rows                []string
	// cell is asked with a nil holder for someone signed out.
	cell func(row int, h *holder) string
	// has picks the columns that mean something in this table.
	has func(h *holder) bool
}

// Matrix refuses a selection with a role that the policy lacks.
func (m *Model) Matrix(s Selection) (*Matrix, error) {
	var roles []*policy.Role
	for _, name := range s.Roles {
		role, err := m.rules.NamedRole(name)
		if err != nil {
			return nil, err
		}
		roles = append(roles, role)
	}
	columns := slices.DeleteFunc(slices.Clone(m.holders), func(h *holder) bool { return roles != nil && !slices.Contains(roles, h.role) })
	return &Matrix{m, s, columns}, nil
}

func tick(allowed bool) string {
	if allowed {
		return yes
	}
	return ""
}

func (x *Matrix) tables() []table {
	permissions := x.rules.Permissions()
	tables := []table{{
		name: "permissions", heading: "Permission", note: "Where the role applies, with what it inherits. `own` is on the user's own rows only.",
		has: func(h *holder) bool { return h != nil },
		cell: func(row int, h *holder) string {
			switch p := permissions[row]; {
			case h == nil:
			case h.subject.Can(p, h.home()):
				return yes
			case h.subject.Can(p.OnOwnRows(), h.home()):
				return ownRows
			}
			return ""
		},
	}, {
		name: "routes", heading: "Route", note: "Someone with an org role has the default platform role too.",
		has: func(h *holder) bool { return h == nil || x.visits(h) },
		cell: func(row int, h *holder) string {
			var seat authz.Seat
			if h != nil {
				seat = x.seat(h)
			}
			return tick((h == nil || x.visits(h)) && x.rules.Route(seat, x.rules.Routes[row].Path).Allowed)
		},
	}, {
		name: "fields", heading: "Field", note: "The role alone passes the field's rule at some scope. `ceiling` depends on the row. Writes also need rank.",
		has:  func(*holder) bool { return true },
		cell: func(row int, h *holder) string { return x.fieldCell(x.fields[row], h) },
	}}
	for _, p := range permissions {
		tables[0].rows = append(tables[0].rows, p.Name)
	}
	for _, route := range x.rules.Routes {
		tables[1].rows = append(tables[1].rows, route.Path)
	}
	for _, f := range x.fields {
		tables[2].rows = append(tables[2].rows, f.name)
	}
	tables = slices.Insert(tables, 2, x.sharingTable(), x.delegationTable())
	return slices.DeleteFunc(tables, func(t table) bool { return len(t.rows) == 0 || x.Tables != nil && !slices.Contains(x.Tables, t.name) })
}

func (x *Matrix) fieldCell(f field, h *holder) string {
	switch {
	case h == nil:
		return tick(!f.Guarded())
	case f.check.ByRole() && !slices.ContainsFunc(h.places, func(p place) bool { return f.allows(h.subject, p.scope) }):
		return ""
	case f.ByRow():
		return byCeiling
	}
	return yes
}

// eachRow visits the selected rows. The cells are good only until the next visit.
func (x *Matrix) eachRow(t table, columns []*holder, visit func(name string, cells []string)) {
	cells := make([]string, len(columns))
	for row, name := range t.rows {
		if strings.Contains(name, x.Match) {
			for i, h := range columns {
				cells[i] = t.cell(row, h)
			}
			visit(name, cells)
		}
	}
}

func headings(columns []*holder, write func(string) string) []string {
	names := make([]string, len(columns))
	for i, h := range columns {
		if names[i] = "signed out"; h != nil {
			names[i] = write(h.String())
		}
	}
	return names
}

// WriteMarkdown prints a page of the tables and, unless tables were selected, the graph.
func (x *Matrix) WriteMarkdown(w io.Writer) error {
	out := newPrinter(w)
	out.line("# Who may do what in %s\n\nWritten by `lintel policy matrix`.", code(x.rules.Name))
	for _, t := range x.tables() {
		columns := slices.DeleteFunc(append(slices.Clone(x.columns), nil), func(h *holder) bool { return !t.has(h) })
		out.line("\n## %s\n\n%s\n", strings.ToUpper(t.name[:1])+t.name[1:], t.note)
		out.line("| %s |", strings.Join(append([]string{t.heading}, headings(columns, code)...), " | "))
		out.line("|---|%s", strings.Repeat(":-:|", len(columns)))
		x.eachRow(t, columns, func(name string, cells []string) {
			out.line("| %s | %s |", codeCell(name), strings.ReplaceAll(strings.Join(cells, " | "), yes, "✓"))
		})
	}
	if x.Tables == nil {
		x.labels(out)
		out.line("\n## Who manages whom\n\nAn arrow is left out where two others lead the same way.\n\n```mermaid")
		x.graph(out)
		out.line("```")
	}
	return out.Flush()
}

// labels prints the permissions to which the policy gives a description, and those of its own to which it gives a label.
func (x *Matrix) labels(out printer) {
	labelled := lists.Filter(x.rules.Permissions(), func(p policy.Permission) bool {
		text := x.rules.TextOf(p)
		hasText := text.Description != nil || x.rules.LineOf(p) > 0 && text.Label.String() != p.Name
		return hasText && strings.Contains(p.Name, x.Match)
	})
	if len(labelled) > 0 {
		out.line("\n## Labels\n\nWhat people read in a role editor.\n\n| Permission | Label | Description |\n|---|---|---|")
	}
	for _, p := range labelled {
		text, description := x.rules.TextOf(p), ""
		if text.Description != nil {
			description = text.Description.String()
		}
		out.line("| %s | %s | %s |", codeCell(p.Name), codeCell(text.Label.String()), codeCell(description))
	}
}

// WriteCSV prints the tables as one. A name that could run as a formula gets an apostrophe.
func (x *Matrix) WriteCSV(w io.Writer) error {
	out, columns := sheet.NewWriter(w), append(slices.Clone(x.columns), nil)
	write := func(kind, name string, cells []string) {
		_ = out.Write(append([]string{kind, name}, cells...)) // Flush reports it
	}
	write("kind", "name", headings(columns, plain))
	for _, t := range x.tables() {
		x.eachRow(t, columns, func(name string, cells []string) { write(strings.ToLower(t.heading), name, cells) })
	}
	return out.Flush()
}

// WriteMermaid prints the graph of who can give or invite whom.
func (x *Matrix) WriteMermaid(w io.Writer) error {
	out := newPrinter(w)
	x.graph(out)
	return out.Flush()
}

// graph names its nodes by number, since a key such as `end` is a word of Mermaid's. No key or kind needs escaping.
func (x *Matrix) graph(out printer) {
	out.line("flowchart TD")
	var shown big.Int
	for _, h := range x.columns {
		shown.SetBit(&shown, h.index, 1)
		out.line(`  r%d["%s"]`, h.index, h)
	}
	all := x.appointments()
	for _, h := range x.columns {
		arrows := func(arrow string, of func(*appointments) *big.Int) {
			var direct, implied big.Int
			members(direct.And(of(&all[h.index]), &shown), func(i int) {
				// A role that can give this one back says nothing about what lies below.
				if next := of(&all[i]); i != h.index && next.Bit(h.index) == 0 {
					implied.Or(&implied, new(big.Int).SetBit(next, i, 0))
				}
			})
			members(direct.AndNot(&direct, &implied), func(i int) { out.line("  r%d %s r%d", h.index, arrow, i) })
		}
		arrows("-->", func(a *appointments) *big.Int { return &a.given })
		arrows("-. invites .->", func(a *appointments) *big.Int { return &a.invited })
	}
}
