package mail

import (
	"regexp"
	"strings"
	"unicode"
)

const zeroWidthSpace = "\u200b"

var (
	// hostDot is a dot inside a word, as in example.com or 192.0.2.1.
	hostDot = regexp.MustCompile(`\.([\pL\pN])`)
	// markers start a URL's host, and an encoded word, which a mail reader would decode in a subject.
	markers = strings.NewReplacer("://", ":"+zeroWidthSpace+"//", "=?", "="+zeroWidthSpace+"?")
)

// inertName makes a name that a user chose into one line, and breaks up what a mail reader would turn into a link.
// The name looks the same.
func inertName(name string) string {
	name = markers.Replace(oneLine(name))
	return hostDot.ReplaceAllString(name, zeroWidthSpace+"."+zeroWidthSpace+"$1")
}

// oneLine puts one space for each run of spaces and control characters, and drops the marks that reorder the text after them.
func oneLine(text string) string {
	plain := strings.Map(func(r rune) rune {
		switch {
		case unicode.Is(unicode.Bidi_Control, r):
			return -1
		case unicode.IsControl(r):
			return ' '
		}
		return r
	}, text)
	return strings.Join(strings.Fields(plain), " ")
}
