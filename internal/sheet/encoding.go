package sheet

import (
	"bytes"
	"errors"
	"fmt"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const nameEncoding = "Save the file as CSV UTF-8, or name its encoding with --encoding."

// decode returns the text in UTF-8, with lines that end in a line feed.
func (f *File) decode(data []byte, named string) ([]byte, error) {
	from, err := f.encodingOf(data, named)
	if err != nil {
		return nil, err
	}
	if from != unicode.UTF8 {
		if data, err = from.NewDecoder().Bytes(data); err != nil {
			return nil, err
		}
	}
	data = bytes.TrimSuffix(bytes.TrimLeft(data, "\uFEFF"), []byte("\x1a"))
	if bytes.Count(data, []byte("\r")) > 2*bytes.Count(data, []byte("\n")) {
		data = bytes.ReplaceAll(bytes.ReplaceAll(data, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))
	}
	bad := firstInvalid(data)
	if from != unicode.UTF8 {
		bad = bytes.IndexRune(data, utf8.RuneError)
	}
	if bad >= 0 {
		return nil, Problem{lineAt(data, bad), "This line is not in the same encoding as the rest. " + nameEncoding}
	}
	return data, nil
}

func (f *File) encodingOf(data []byte, named string) (encoding.Encoding, error) {
	starts := func(prefix string) bool { return bytes.HasPrefix(data, []byte(prefix)) }
	switch {
	case starts("PK\x03\x04") || starts("\xd0\xcf\x11\xe0"):
		return nil, errors.New("this is a workbook or an archive, not CSV. Save the sheet as CSV UTF-8")
	case starts("\xef\xbb\xbf"):
		return unicode.UTF8, nil
	case starts("\xff\xfe\x00\x00") || starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.ExpectBOM), nil
	case starts("\xff\xfe") || starts("\xfe\xff"):
		return unicode.UTF16(unicode.LittleEndian, unicode.ExpectBOM), nil
	case named != "":
		from, err := htmlindex.Get(named)
		if err != nil {
			err = fmt.Errorf("--encoding %q is not known. Try one such as utf-8, windows-1250 or shift_jis", named)
		}
		return from, err
	case len(data) > 1 && data[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), nil
	case len(data) > 1 && data[0] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), nil
	case utf8.Valid(data) || mostlyUTF8(data):
		return unicode.UTF8, nil
	}
	if at := firstUnwestern(data); at >= 0 {
		return nil, Problem{lineAt(data, at), "The text is not UTF-8, and does not look like Windows-1252. " + nameEncoding}
	}
	f.note("The file is not UTF-8, so it was read as Windows-1252. Check the names from line %d on; --encoding names another.", lineAt(data, firstInvalid(data)))
	return charmap.Windows1252, nil
}

func lineAt(data []byte, offset int) int { return bytes.Count(data[:offset], []byte("\n")) + 1 }

func firstInvalid(data []byte) int {
	for at := 0; at < len(data); {
		r, size := utf8.DecodeRune(data[at:])
		if r == utf8.RuneError && size == 1 {
			return at
		}
		at += size
	}
	return -1
}

// mostlyUTF8 tells UTF-8 with a few stray bytes from a code page, whose bytes are seldom UTF-8 by chance.
func mostlyUTF8(data []byte) bool {
	var good, bad int
	for _, r := range string(data) {
		if r == utf8.RuneError {
			bad++
		} else if r >= utf8.RuneSelf {
			good++
		}
	}
	return good*4 >= bad
}

// firstUnwestern finds what Western text does not have: a run of accented letters, or a symbol inside a word.
func firstUnwestern(data []byte) int {
	isLetter := func(at int) bool { return at < len(data) && 'a' <= data[at] && data[at] <= 'z' }
	run := 0
	for at, b := range data {
		if b < utf8.RuneSelf {
			run = 0
			continue
		}
		symbol := bytes.IndexByte([]byte("\x8a\x8c\x8e\x9a\x9c\x9e\x91\x92\x93\x94\x96\x97\xa0\xab\xad\xb4\xb7\xbf\xa1"), b) < 0 && b < 0xc0
		if run++; run > 3 || symbol && isLetter(at+1) {
			return at
		}
	}
	return -1
}
