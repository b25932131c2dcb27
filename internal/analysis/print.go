package analysis

import (
	"bufio"
	"fmt"
	"io"
	"strings"
	"unicode"
)

// How much of a long list is printed, unless all of it is asked for.
const (
	namesShown   = 8
	entriesShown = 25
)

// printer keeps the first error until Flush.
type printer struct{ *bufio.Writer }

func newPrinter(w io.Writer) printer { return printer{bufio.NewWriter(w)} }

func (p printer) line(format string, args ...any) {
	_, _ = fmt.Fprintf(p, format+"\n", args...) // Flush reports it
}

// abridge joins the first few items, and counts the rest.
func abridge[T any](items []T, most int) string {
	names := make([]string, min(most, len(items)))
	for i := range names {
		names[i] = fmt.Sprint(items[i])
	}
	if rest := len(items) - len(names); rest > 0 {
		return fmt.Sprintf("%s and %d more", strings.Join(names, ", "), rest)
	}
	return strings.Join(names, ", ")
}

// plain takes out what would move a terminal's cursor, end a line or turn the text around.
func plain(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp) {
			return ' '
		}
		return r
	}, text)
}

// code writes text as a Markdown code span, in which nothing is a link, a tag, a mention or an emphasis.
func code(text string) string {
	text, fence := plain(text), "`"
	for strings.Contains(text, fence) {
		fence += "`"
	}
	if len(fence) > 1 {
		text = " " + text + " "
	}
	return fence + text + fence
}

// codeCell is code for a table. A bar ends a cell even inside a span, and a backslash before it would undo its escape
// in some renderers, so the span is closed around each.
func codeCell(text string) string {
	parts := strings.Split(text, "|")
	for i, part := range parts {
		if part != "" {
			parts[i] = code(part)
		}
	}
	return strings.Join(parts, "&#124;")
}
