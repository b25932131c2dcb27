package sheet_test

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/lintel-authz/lintel/internal/sheet"
)

const plain = "clerk_id,email,name,role,org,resource,expires_at\nuser_1,zoe@example.com,Zoë O’Hara,MANAGER,Café,folder:7,2090-12-31\n"

func encoded(t *testing.T, e encoding.Encoding, text string) string {
	t.Helper()
	out, err := e.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return out
}

func read(t *testing.T, text string, o sheet.Options) *sheet.File {
	t.Helper()
	f, err := sheet.Read([]byte(text), o)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func TestAFileReadsTheSameHoweverItWasSaved(t *testing.T) {
	want := sheet.Row{Line: 2, ClerkID: "user_1", Email: "zoe@example.com", Name: "Zoë O’Hara", Role: "MANAGER", Org: "Café", Resource: "folder:7",
		ExpiresAt: new(time.Date(2090, 12, 31, 0, 0, 0, 0, time.UTC)), VerifiedEmails: []string{"zoe@example.com"}}
	with := func(oldNew ...string) string { return strings.NewReplacer(oldNew...).Replace(plain) }
	for name, c := range map[string]struct {
		text  string
		below int
	}{
		"plain":            {plain, 0},
		"BOM":              {"\uFEFF" + plain, 0},
		"UTF-16":           {encoded(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), with(",", "\t", "\n", "\r\n")), 0},
		"UTF-16, no BOM":   {encoded(t, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), plain), 0},
		"UTF-32":           {encoded(t, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), plain), 0},
		"Windows-1252":     {encoded(t, charmap.Windows1252, plain), 0},
		"semicolons":       {"sep=;\n" + with(",", ";"), 1},
		"carriage returns": {with("\n", "\r"), 0},
		"headings":         {with("clerk_id", " ID ", "email", "E-mail", "expires_at", "Expires At"), 0},
		"padding":          {with(",", " ,\u00a0"), 0},
		"a title":          {"People, \"final\" list,,\n\nId\n" + plain, 3},
		"blank rows":       {with("\n", "\n,,,,,,\n\n"), 2},
		"empty columns":    {with("\n", ",,\n"), 0},
		"no last line end": {strings.TrimSpace(plain), 0},
	} {
		want.Line = 2 + c.below
		if f := read(t, c.text, sheet.Options{}); !reflect.DeepEqual(f.Rows, []sheet.Row{want}) || f.Problems != nil {
			t.Errorf("%s: %+v", name, f)
		}
	}
}

func TestWhatCannotBeReadIsNamed(t *testing.T) {
	russian := encoded(t, charmap.Windows1251, "id,name\nu,Наталья\n")
	for text, want := range map[string]string{
		"":                                      "no header row",
		"email,name\na@example.com,A\n":         "no header row",
		"PK\x03\x04":                            "workbook",
		russian:                                 "line 2: The text is not UTF-8",
		"id,name\nu,Zoë\nv,Zo\xeb\n":            "line 3: This line is not in the same encoding",
		"id,user_id\n1,u\n":                     "both mean id",
		"id,role,expiration\nu,A,2090\n":        "Name it expires_at",
		"id,name\nu,Doe, Jo\n":                  "2 The row has a cell under no heading",
		"id,name\nu,\"Jo\nv,Al\n":               "2 A quotation mark",
		"id,role,expires_at\nu,ADMIN":           "cut short",
		"id,name\n1.23457E+17,Jo\n":             "has rounded",
		"id,name\nTotal: 3,\n":                  "a note or a total",
		"id,name\n```\n":                        "a note or a total",
		"id,role,,name\nu,A,2090-01-01,Jo\n":    "under no heading",
		"id,expires_at\nu,27-06-30\n":           "year first or last",
		"id,expires_at\nu,2090/12/31 下午 5:30\n": "is not a date",
		"id,retired\nu,maybe\n":                 "yes or no",
		"id,expires_at\nu,2090-02-30\n":         "is not a date",
		"id,expires_at\nu,2090\n":               "is not a date",
		"id,expires_at\nu,86400\n":              "is not a date",
		"id,expires_at\n\nu,01/02/2090\n":       "3 expires_at \"01/02/2090\" may be 1 February or 2 January",
		"id,expires_at\nu,2090-01-01 CST\n":     "is not a date",
	} {
		f, err := sheet.Read([]byte(text), sheet.Options{})
		got := fmt.Sprint(err)
		if err == nil && len(f.Rows) == 0 {
			got = fmt.Sprint(f.Problems[0].Line, " ", f.Problems[0].Cause)
		}
		if !strings.Contains(got, want) {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
	if got := read(t, russian, sheet.Options{Encoding: "windows-1251"}).Rows[0].Name; got != "Наталья" {
		t.Errorf("with its encoding named, the name is %s", got)
	}
}

func TestDateSpellings(t *testing.T) {
	east := sheet.Options{Zone: time.FixedZone("", 3600)}
	for _, c := range []struct {
		cells, want string
		o           sheet.Options
	}{
		{cells: "2090/12/31", want: "2090-12-31T00:00:00Z"},
		{cells: "31.12.2090 17:30", want: "2090-12-31T17:30:00Z"},
		{cells: "12/31/90 5:30:10 pm", want: "2090-12-31T17:30:10Z"},
		{cells: "69763", want: "2090-12-31T00:00:00Z"},
		{cells: "69763,7291666667", want: "2090-12-31T16:30:00Z", o: east},
		{cells: "31-12-90", want: "2090-12-31T00:00:00Z"},
		{cells: "27-06-30", want: "2030-06-27T00:00:00Z", o: sheet.Options{Dates: sheet.DayFirst}},
		{cells: "2090年12月31日", want: "2090-12-31T00:00:00Z"},
		{cells: "31-Dec-90", want: "2090-12-31T00:00:00Z"},
		{cells: "Sunday, December 31st, 2090", want: "2090-12-31T00:00:00Z"},
		{cells: "2090-12-31 17:30:00.1234567+02", want: "2090-12-31T15:30:00.123456Z"},
		{cells: "2090-12-31 17:30", want: "2090-12-31T16:30:00Z", o: east},
		{cells: "2090-12-31 17:30 UTC", want: "2090-12-31T17:30:00Z", o: east},
		{cells: "01/02/2090", want: "2090-01-02T00:00:00Z", o: sheet.Options{Dates: sheet.MonthFirst}},
		{cells: "01/02/2090\nv;13/02/2090", want: "2090-02-01T00:00:00Z"},
		{cells: "01/02/2090\nv;02/13/2090", want: "2090-01-02T00:00:00Z"},
	} {
		f := read(t, "id;expires_at\nu;"+c.cells+"\n", c.o)
		if f.Problems != nil || sheet.Time(*f.Rows[0].ExpiresAt) != c.want {
			t.Errorf("%q: %+v, want %s", c.cells, f, c.want)
		}
	}
}

const clerkExport = `id,first_name,last_name,username,primary_email_address,verified_email_addresses,unverified_email_addresses,totp_secret,password_digest
user_1,Ann,Lee,,ann@example.com,ann@example.com|a@example.org,,SECRET,SECRET
user_2,,,bo,bo@example.com,,bo@example.com,,SECRET
user_3,Cy,,SECRET,SECRET
user_4,,,,,,,"SECRET"x,SECRET
`

func TestClerksExportGivesItsVerifiedAddressesAndNoSecret(t *testing.T) {
	f := read(t, clerkExport, sheet.Options{})
	want := []sheet.Row{
		{Line: 2, ClerkID: "user_1", Name: "Ann Lee", Email: "ann@example.com", VerifiedEmails: []string{"ann@example.com", "a@example.org"}},
		{Line: 3, ClerkID: "user_2", Name: "bo", Email: "bo@example.com"},
	}
	if !reflect.DeepEqual(f.Rows, want) || len(f.Problems) != 2 || strings.Contains(fmt.Sprint(f), "SECRET") {
		t.Errorf("%+v", f)
	}
	if f := read(t, "id,totp_secret,valid_until\nu,SECRET,2090-01-01\n", sheet.Options{}); !strings.Contains(fmt.Sprint(f.Notes), "valid_until") {
		t.Errorf("a column that was added is ignored with no note: %v", f.Notes)
	}
}

func FuzzACellCannotRunAndReadsBack(f *testing.F) {
	for _, seed := range []string{"=1+1", "'=1", "''@x", "+44", "-", " =1", "\t=1", "a;=1", `a;"=1`, "a\n=1", "＝1", "'t Hooft", "a ", "a '", "' a", " ", "'"} {
		f.Add(seed)
	}
	formula := regexp.MustCompile(`(^|[;\t\r\n])[ "]*[=+\-@＝]|^[\t\r]`)
	f.Fuzz(func(t *testing.T, text string) {
		// CSV readers drop a carriage return, and no stored text is other than UTF-8.
		text = strings.ReplaceAll(strings.ToValidUTF8(text, "?"), "\r", "")
		var out bytes.Buffer
		w := sheet.NewWriter(&out)
		if w.Write(sheet.Headings()) != nil || w.Write(sheet.Row{ClerkID: "u", Name: text}.Cells()) != nil || w.Flush() != nil {
			t.Fatal("could not write")
		}
		if got := read(t, out.String(), sheet.Options{}).Rows[0].Name; got != text {
			t.Errorf("%q came back as %q", text, got)
		}
		if records, err := csv.NewReader(&out).ReadAll(); err != nil || formula.MatchString(records[1][2]) {
			t.Errorf("%q was written as %q (%v)", text, records, err)
		}
	})
}

func FuzzRead(f *testing.F) {
	for _, seed := range []string{plain, clerkExport, "\xff\xfei\x00d\x00\n\x00u\x00", "t\nid;expires\nu;1/2/30 5:00 PM\n"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := sheet.Read(data, sheet.Options{})
		if err != nil {
			return
		}
		last := 1
		for _, row := range file.Rows {
			if row.Line <= last || !utf8.ValidString(strings.Join(row.Cells(), "")) {
				t.Errorf("after line %d: %+v", last, row)
			}
			last = row.Line
		}
	})
}
