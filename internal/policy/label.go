package policy

import (
	"strings"

	"go.yaml.in/yaml/v3"
	"golang.org/x/text/language"
)

// Label is the text that people see, in one language or several. The first is the fallback.
type Label []translation

type translation struct {
	language language.Tag
	text     string
}

// String is the label in its first language.
func (l Label) String() string { return l[0].text }

// Texts is the label in each of its languages.
func (l Label) Texts() []string {
	texts := make([]string, len(l))
	for i, t := range l {
		texts[i] = t.text
	}
	return texts
}

// In picks the text for an Accept-Language header.
func (l Label) In(acceptLanguage string) string {
	const longestHeader = 256
	if len(l) == 1 || len(acceptLanguage) > longestHeader {
		return l.String()
	}
	wanted, _, _ := language.ParseAcceptLanguage(acceptLanguage) // a bad header asks for nothing
	for _, tag := range wanted {
		base, _ := tag.Base()
		near := ""
		for _, t := range l {
			if t.language == tag {
				return t.text
			}
			if other, _ := t.language.Base(); other == base && near == "" {
				near = t.text
			}
		}
		if near != "" {
			return near
		}
	}
	return l.String()
}

func (c *compiler) label(n *yaml.Node, absent string) Label {
	if n == nil {
		return Label{{text: absent}}
	}
	if n.Kind != yaml.MappingNode || len(n.Content) == 0 {
		return Label{{text: c.text(n, "label")}}
	}
	var label Label
	for _, e := range c.entries(n, "label") {
		tag, err := language.Parse(e.key.Value)
		if err != nil {
			c.fail(e.key, "%q is not a language tag such as en or pt-BR.", e.key.Value)
		}
		label = append(label, translation{tag, c.text(e.value, "label")})
	}
	return label
}

// labelFromKey turns SALES_REP into "Sales rep".
func labelFromKey(key string) string {
	words := strings.ToLower(strings.NewReplacer("_", " ", "-", " ").Replace(key))
	return strings.ToUpper(words[:1]) + words[1:]
}
