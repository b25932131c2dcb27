package policy

import (
	"bytes"
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// DefaultPreset runs when no policy was ever named.
const DefaultPreset = "default"

//go:embed presets/*.yaml
var presets embed.FS

//go:embed guide.yaml
var guide []byte

// Template is a preset's file, under a comment that explains the keys.
func Template(preset string) ([]byte, error) {
	source, err := presets.ReadFile("presets/" + preset + ".yaml")
	if err != nil {
		return nil, fmt.Errorf("there is no preset %q. The presets are %s.%s", preset, strings.Join(Presets(), ", "), Suggest(preset, Presets()))
	}
	return slices.Concat(guide, source), nil
}

// Presets lists the names of the policies that ship in the binary.
func Presets() []string {
	files, _ := presets.ReadDir("presets") // embedded, so it is there
	names := make([]string, len(files))
	for i, file := range files {
		names[i] = strings.TrimSuffix(file.Name(), ".yaml")
	}
	return names
}

// Open compiles the preset of that name, or else the file at that path.
func Open(name string) (*Policy, error) {
	if source, err := presets.ReadFile("presets/" + name + ".yaml"); err == nil {
		return Parse(name, source)
	}
	file, err := os.Open(name) //nolint:gosec // the operator names the file
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%q is neither a file nor a preset (%s).%s", name, strings.Join(Presets(), ", "), Suggest(name, Presets()))
	} else if err != nil {
		return nil, err
	}
	defer file.Close()
	source, err := io.ReadAll(io.LimitReader(file, MaxBytes+1))
	if err != nil {
		return nil, err
	}
	return Parse(name, source)
}

// Parse compiles a policy written in YAML or JSON, in UTF-8 or UTF-16. Its error is Problems.
func Parse(name string, source []byte) (*Policy, error) {
	text, root, err := parseFile(name, source, genre{"a policy", " `lintel policy init` writes one to start from.", ", or share permissions with inherits"})
	if err != nil {
		return nil, err
	}
	return compile(name, text, root)
}

// genre is what a file is called in a message, with the advice that fits it.
type genre struct{ noun, ifEmpty, ifMerged string }

func parseFile(name string, source []byte, g genre) (string, *yaml.Node, error) {
	text, problem := decodeText(source)
	var root *yaml.Node
	if problem == nil {
		root, problem = parseDocument(text, g)
	}
	if problem != nil {
		problem.File = name
		return "", nil, Problems{*problem}
	}
	return text, root, nil
}

// decodeText returns the file as UTF-8 with Unix line ends.
func decodeText(source []byte) (string, *Problem) {
	if len(source) > MaxBytes {
		return "", &Problem{Cause: fmt.Sprintf("the file is larger than the limit of %d MiB.", MaxBytes>>20)}
	}
	// A policy opens with an ASCII character, so UTF-16 shows even with no byte-order mark.
	unmarked := encoding.Nop
	if len(source) > 1 && source[1] == 0 {
		unmarked = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	} else if len(source) > 1 && source[0] == 0 {
		unmarked = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	decoded, _, err := transform.Bytes(unicode.BOMOverride(unmarked.NewDecoder()), source)
	if err != nil {
		return "", &Problem{Cause: "the file is neither UTF-8 nor UTF-16: " + err.Error()}
	}
	text := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(decoded))
	if at := strings.IndexFunc(text, func(r rune) bool { return r == utf8.RuneError || r < ' ' && r != '\n' && r != '\t' }); at >= 0 {
		return "", &Problem{Line: 1 + strings.Count(text[:at], "\n"), Cause: "this line is neither UTF-8 nor UTF-16 text. Save the file as UTF-8."}
	}
	return text, nil
}

var (
	yamlError     = regexp.MustCompile(`^yaml: (?:line (\d+): )?`)
	unknownAnchor = regexp.MustCompile(`unknown anchor '(.+)' referenced`)
	// jsonEscapes matches every escape, so that the second half of `\\` never starts a match.
	jsonEscapes = regexp.MustCompile(`\\u[dD][89abAB]..\\u[dD][c-fC-F]..|\\.`)
)

func parseDocument(text string, g genre) (*yaml.Node, *Problem) {
	source := []byte(text)
	if json.Valid(source) {
		// In JSON a tab can only be white space, and YAML refuses one at the start of a line.
		source = jsonEscapes.ReplaceAllFunc(bytes.ReplaceAll(source, []byte("\t"), []byte(" ")), unescapeForYAML)
	}
	var root *yaml.Node
	for decoder := yaml.NewDecoder(bytes.NewReader(source)); ; {
		var document yaml.Node
		switch err := decoder.Decode(&document); {
		case errors.Is(err, io.EOF) && root == nil:
			return nil, &Problem{Cause: "the file is empty." + g.ifEmpty}
		case errors.Is(err, io.EOF):
			return root, unreadSyntax(root, g)
		case err != nil:
			return nil, syntaxProblem(text, err)
		case isNull(document.Content[0]):
		case root != nil:
			return nil, &Problem{Line: document.Line, Cause: "a second YAML document starts here; " + g.noun + " is one document."}
		default:
			root = document.Content[0]
		}
	}
}

func syntaxProblem(text string, err error) *Problem {
	problem := &Problem{Line: 1, Cause: "not valid YAML or JSON: " + yamlError.ReplaceAllString(err.Error(), "") + "."}
	if match := yamlError.FindStringSubmatch(err.Error()); match != nil && match[1] != "" {
		problem.Line, _ = strconv.Atoi(match[1])
	} else if match := unknownAnchor.FindStringSubmatch(err.Error()); match != nil {
		before, _, _ := strings.Cut(text, "*"+match[1])
		problem.Line += strings.Count(before, "\n")
	}
	// The parser often stops one line after the fault.
	lines := strings.Split(text, "\n")
	for at := min(problem.Line, len(lines)); at >= max(1, problem.Line-1); at-- {
		for _, slip := range slips {
			if slip.pattern.MatchString(lines[at-1]) {
				problem.Cause += fmt.Sprintf(" Line %d %s.", at, slip.advice)
				return problem
			}
		}
	}
	return problem
}

// slips are what editors and pasting leave in a file, and the parser's own message does not name.
var slips = []struct {
	pattern *regexp.Regexp
	advice  string
}{
	{regexp.MustCompile(`^ *\t`), "is indented with a tab, where YAML needs spaces"},
	{regexp.MustCompile(`(^ *|:)\x{a0}`), "has a no-break space in place of a plain one"},
	{regexp.MustCompile("^```"), "is a Markdown fence; delete it"},
	{regexp.MustCompile(`^\s*/[/*]`), "looks like a comment, which starts with #"},
}

// unreadSyntax finds YAML that the compiler gives no meaning to. Left alone, `min: !not ADMIN` would read as `min: ADMIN`.
func unreadSyntax(n *yaml.Node, g genre) *Problem {
	switch {
	case n.Style&yaml.TaggedStyle != 0:
		return &Problem{Line: n.Line, Cause: fmt.Sprintf("%s has no YAML tags, such as %s. Put text that starts with ! in quotes.", g.noun, n.Tag)}
	case n.Tag == "!!merge":
		return &Problem{Line: n.Line, Cause: g.noun + " has no merge keys (<<). Write the keys out" + g.ifMerged + "."}
	}
	for _, child := range n.Content {
		if problem := unreadSyntax(child, g); problem != nil {
			return problem
		}
	}
	return nil
}

// unescapeForYAML spells out the two JSON escapes that the YAML parser lacks: `\/` and a surrogate pair.
func unescapeForYAML(escape []byte) []byte {
	var char string
	if len(escape) == 2 && escape[1] != '/' || json.Unmarshal(fmt.Appendf(nil, `"%s"`, escape), &char) != nil {
		return escape
	}
	return []byte(char)
}
