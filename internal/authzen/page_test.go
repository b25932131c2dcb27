package authzen

import (
	"testing"

	"github.com/lintel-authz/lintel/internal/decide"
)

func FuzzAPageTokenReadsBackWithinTheLimit(f *testing.F) {
	f.Add("made up", 1, "an id with spaces")
	f.Add(position{"ab", decide.Page{Limit: MaxPage + 1}}.token(), -1, "")
	f.Fuzz(func(t *testing.T, text string, limit int, after string) {
		written := position{"0123abcd", decide.Page{Limit: limit, After: after}}
		if read, ok := parseToken(written.token()); ok != (0 <= limit && limit <= MaxPage) || ok && read != written {
			t.Errorf("%+v reads back as %+v, %t", written, read, ok)
		}
		if read, ok := parseToken(text); ok && (read.token() != text || read.Limit < 0 || read.Limit > MaxPage) {
			t.Errorf("%q is taken as %+v", text, read)
		}
	})
}
