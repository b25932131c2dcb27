package policy_test

import (
	"encoding/binary"
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/lintel-authz/lintel/internal/policy"
)

// same checks that two policies differ in nothing but their name, text and line numbers.
func same(t *testing.T, form string, got, want *policy.Policy) {
	t.Helper()
	got.Name, got.Source = want.Name, want.Source
	got.ForgetLines()
	want.ForgetLines()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s reads differently", form)
	}
}

func inUTF16(order binary.AppendByteOrder, text string) string {
	var encoded []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		encoded = order.AppendUint16(encoded, unit)
	}
	return string(encoded)
}

func TestAPolicyReadsTheSameHoweverItIsSaved(t *testing.T) {
	const asYAML = small + "nav: [{label: 'Menú 🍋 a\\/b', href: /menu}]\n"
	const asJSON = `	{
	"version": 1, "default_role": "MEMBER",
	"permissions":["reports.read"],
	"resources":	{"folder": {"creator": "EDITOR"}},
	"roles": {
		"ADMIN": {"scope": "platform", "level": 10, "permissions": ["reports.read"]},
		"MEMBER": {"scope": "platform", "level": 1}, "EDITOR": {"scope": "folder", "level":1}
	},
	"nav": [{"label": "Men\u00fa \ud83c\uDF4B a\\/b", "href": "\/menu"}]
}
	`
	want := parse(t, asYAML)
	if label := want.Nav[0].Label.String(); label != `Menú 🍋 a\/b` || !json.Valid([]byte(asJSON)) {
		t.Fatalf("the label is %q, or the JSON is not valid", label)
	}
	for syntax, text := range map[string]string{"YAML": asYAML, "YAML between markers": "---\n" + asYAML + "---\n", "JSON": asJSON} {
		windows := strings.ReplaceAll(text, "\n", "\r\n")
		for form, saved := range map[string]string{
			"UTF-8":             text,
			"a BOM":             "\ufeff" + text,
			"CRLF":              windows,
			"CR":                strings.ReplaceAll(text, "\n", "\r"),
			"UTF-16LE":          inUTF16(binary.LittleEndian, windows),
			"UTF-16BE":          inUTF16(binary.BigEndian, text),
			"UTF-16LE with BOM": inUTF16(binary.LittleEndian, "\ufeff"+windows),
			"UTF-16BE with BOM": inUTF16(binary.BigEndian, "\ufeff"+text),
		} {
			got := parse(t, saved)
			if got.Source != text {
				t.Errorf("%s with %s is stored as %q", syntax, form, got.Source)
			}
			same(t, syntax+" with "+form, got, want)
		}
	}
	refused(t, inUTF16(binary.LittleEndian, "\ufeff"+strings.ReplaceAll(small+"hom: /\n", "\n", "\r\n")), `p.yaml:9: unknown key "hom"`)
}

func TestAnAnchorReadsAsWhatItStandsFor(t *testing.T) {
	same(t, "an anchor",
		parse(t, small+"  A: &a {scope: org, level: &l 2, permissions: &p [&r reports.read]}\n  B: *a\n  C: {scope: org, level: *l, permissions: *p}\n"+
			"routes: [{path: /, permission: *r}]"),
		parse(t, small+"  A: {scope: org, level: 2, permissions: [reports.read]}\n  B: {scope: org, level: 2, permissions: reports.read}\n"+
			"  C: {scope: org, level: 2, permissions: [reports.read]}\nroutes: [{path: /, permission: reports.read}]"))
}

func TestInheritsBringsPermissionsButNoneFromARetiredRole(t *testing.T) {
	p := parse(t, small+`  OWN: {scope: org, level: 1, permissions: &own ["reports.read:own"]}
  BOTH: {scope: org, level: 2, inherits: [ADMIN], permissions: *own}
  SAME: {scope: org, level: 2, permissions: *own}
  OLD: {scope: org, level: 3, inherits: [ADMIN], retired: true}
  HEIR: {scope: org, level: 4, inherits: [OLD, OWN]}`)
	for role, want := range map[string]string{"BOTH": "reports.read", "SAME": "reports.read:own", "OLD": "", "HEIR": "reports.read:own"} {
		if got := strings.Join(p.PermissionsOf(p.Role(role)), " "); got != want {
			t.Errorf("%s has %q, want %q", role, got, want)
		}
	}
}

func TestEachTemplateCompilesToItsPreset(t *testing.T) {
	names := []string{"academy", "default", "helpdesk", "locations", "schools", "storefront", "workspace"}
	if !slices.Equal(policy.Presets(), names) {
		t.Fatalf("the presets are %v", policy.Presets())
	}
	for _, name := range names {
		text, err := policy.Template(name)
		file := filepath.Join(t.TempDir(), "policy.yaml")
		if err != nil || os.WriteFile(file, text, 0o600) != nil {
			t.Fatalf("cannot write the template of %s: %v", name, err)
		}
		written, err := policy.Open(file)
		if err != nil {
			t.Fatal(err)
		}
		preset, err := policy.Open(name)
		if err != nil {
			t.Fatal(err)
		}
		same(t, "the template of "+name, written, preset)
	}
}

func TestAMistypedPresetGetsASuggestion(t *testing.T) {
	_, opening := policy.Open("acadmy")
	_, starting := policy.Template("acadmy")
	for _, err := range []error{opening, starting} {
		if err == nil || !strings.HasSuffix(err.Error(), "Did you mean academy?") {
			t.Errorf("got %v", err)
		}
	}
}

func FuzzParseGivesAPolicyOrProblems(f *testing.F) {
	f.Add([]byte(small))
	for _, name := range policy.Presets() {
		p, err := policy.Open(name)
		if err != nil {
			f.Fatal(err)
		}
		f.Add([]byte(p.Source))
	}
	f.Fuzz(func(t *testing.T, source []byte) {
		p, err := policy.Parse("p.yaml", source)
		if err == nil {
			same(t, "the stored text", parse(t, p.Source), p)
		} else if err.Error() == "" {
			t.Error("refused with no cause")
		}
	})
}
