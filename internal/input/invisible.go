package input

import (
	"strings"
	"unicode"
)

const (
	zeroWidthNonJoiner = '\u200c'
	zeroWidthJoiner    = '\u200d'
	blankBraille       = '\u2800'
	blankNotehead      = '\U0001d159'
)

// isInvisible is true of a character that shows nothing and is no space, such as a zero-width space or a Hangul filler.
func isInvisible(r rune) bool {
	return unicode.In(r, unicode.Cf, unicode.Variation_Selector, unicode.Other_Default_Ignorable_Code_Point) ||
		r == blankBraille || r == blankNotehead
}

// showsAlone is true of a character that is enough for a name. An accent with no letter is not.
func showsAlone(r rune) bool {
	return unicode.IsGraphic(r) && !unicode.IsSpace(r) && !unicode.IsMark(r) && !isInvisible(r)
}

// withoutInvisible drops the invisible characters. Joiners stay unless the rest is ASCII, since Persian and Indic scripts spell with them.
func withoutInvisible(text string) string {
	visible := strings.Join(strings.FieldsFunc(text, isInvisible), "")
	if isASCII(visible) {
		return visible
	}
	return strings.Map(func(r rune) rune {
		if isInvisible(r) && r != zeroWidthJoiner && r != zeroWidthNonJoiner {
			return -1
		}
		return r
	}, text)
}

func isASCII(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r > unicode.MaxASCII })
}
