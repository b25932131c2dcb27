package sheet

import (
	"encoding/csv"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Writer writes CSV in UTF-8. It must be flushed.
type Writer struct{ csv *csv.Writer }

// NewWriter makes a Writer.
func NewWriter(to io.Writer) Writer { return Writer{csv.NewWriter(to)} }

// Write writes one row.
func (w Writer) Write(cells []string) error {
	safe := make([]string, len(cells))
	for i, cell := range cells {
		safe[i] = guard(cell)
	}
	return w.csv.Write(safe)
}

// Flush writes what is still buffered.
func (w Writer) Flush() error {
	w.csv.Flush()
	return w.csv.Error()
}

const mark = "'"

// guard puts an apostrophe before what a spreadsheet would run, and outside the spaces that Read would trim.
// Text that already has apostrophes there gets one more, so unguard always knows to take exactly one.
func guard(cell string) string {
	cell = eachPiece(cell, func(piece string) string {
		if runs(piece) {
			return mark + piece
		}
		return piece
	})
	if startsBlank(cell) {
		cell = mark + cell
	}
	if endsBlank(cell) {
		cell += mark
	}
	return cell
}

// unguard trims a cell, and undoes guard.
func unguard(cell string) string {
	if cell = strings.TrimFunc(cell, isBlank); !strings.Contains(cell, mark) {
		return cell
	}
	if endsBlank(cell) {
		cell = strings.TrimSuffix(cell, mark)
	}
	if startsBlank(cell) {
		cell = strings.TrimPrefix(cell, mark)
	}
	return eachPiece(cell, func(piece string) string {
		if runs(piece) {
			return strings.TrimPrefix(piece, mark)
		}
		return piece
	})
}

// eachPiece edits every part that could become a cell of its own, as it does in a spreadsheet that splits at semicolons.
func eachPiece(cell string, edit func(string) string) string {
	var done strings.Builder
	for {
		end := strings.IndexAny(cell, ";\t\r\n")
		if end < 0 {
			return done.String() + edit(cell)
		}
		done.WriteString(edit(cell[:end]) + cell[end:end+1])
		cell = cell[end+1:]
	}
}

func runs(piece string) bool {
	first, _ := utf8.DecodeRuneInString(strings.TrimLeftFunc(piece, func(r rune) bool { return r == '\'' || r == '"' || isBlank(r) }))
	return strings.ContainsRune("=+-@＝＋－＠", first)
}

func isBlank(r rune) bool { return unicode.IsSpace(r) || r == '\uFEFF' || r == '\u200B' }

func startsBlank(cell string) bool {
	first, _ := utf8.DecodeRuneInString(strings.TrimLeft(cell, mark))
	return isBlank(first)
}

func endsBlank(cell string) bool {
	last, _ := utf8.DecodeLastRuneInString(strings.TrimRight(cell, mark))
	return isBlank(last)
}
