package limits

import (
	"errors"
	"slices"
	"strings"

	"github.com/99designs/gqlgen/graphql/errcode"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
	"github.com/vektah/gqlparser/v2/parser"
	"github.com/vektah/gqlparser/v2/validator"
	"github.com/vektah/gqlparser/v2/validator/rules"
)

// MaxFaults is how many faults are found in a document before validation stops.
const MaxFaults = 20

// Read parses a query, holds it to the limits on its shape, and only then validates it:
// validation compares fields in pairs, and walks each fragment again wherever it is used.
func Read(schema *ast.Schema, query string) (*ast.QueryDocument, gqlerror.List) {
	doc, err := parse(query)
	if err == nil {
		err = checkShape(doc)
	}
	if err != nil {
		return nil, gqlerror.List{gqlerror.WrapIfUnwrapped(err)}
	}
	if faults := validate(schema, doc); faults != nil {
		return nil, faults
	}
	return doc, nil
}

func parse(query string) (*ast.QueryDocument, error) {
	doc, err := parser.ParseQueryWithTokenLimit(&ast.Source{Input: query}, MaxTokens)
	// The parser's own two limits can be told from other faults only by their words.
	switch failure, _ := errors.AsType[*gqlerror.Error](err); {
	case err == nil && len(doc.Operations) == 0:
		return nil, invalid("The document has no operation.")
	case failure == nil:
		return doc, err
	case strings.HasPrefix(failure.Message, "exceeded token limit"):
		return nil, refuse(Tokens, "The query has more tokens than the limit of %d.", MaxTokens)
	case strings.HasPrefix(failure.Message, "exceeded maximum nesting depth"):
		return nil, errTooDeep()
	default:
		errcode.Set(failure, errcode.ParseFailed)
		return nil, failure
	}
}

func invalid(format string, args ...any) *gqlerror.Error {
	err := gqlerror.Errorf(format, args...)
	errcode.Set(err, errcode.ValidationFailed)
	return err
}

// validationRules is the specification's rules, by name. Values get no suggestions, which take time by their length.
var validationRules = func() (all []validator.Rule) {
	for name, check := range rules.NewDefaultRules().GetInner() {
		if name == rules.ValuesOfCorrectTypeRule.Name {
			check = rules.ValuesOfCorrectTypeRuleWithoutSuggestions.RuleFunc
		}
		all = append(all, validator.Rule{Name: name, RuleFunc: check})
	}
	slices.SortFunc(all, func(a, b validator.Rule) int { return strings.Compare(a.Name, b.Name) })
	return all
}()

// validate stops at MaxFaults, because wording a fault costs far more than finding it.
// The library's walk has no way out but a panic.
func validate(schema *ast.Schema, doc *ast.QueryDocument) (faults gqlerror.List) {
	type enough struct{}
	defer func() {
		if cause := recover(); cause != nil && cause != (enough{}) {
			panic(cause)
		}
	}()
	events := &validator.Events{}
	for _, rule := range validationRules {
		rule.RuleFunc(events, func(options ...validator.ErrorOption) {
			found := invalid("")
			for _, option := range options {
				option(found)
			}
			faults = append(faults, found)
			if len(faults) == MaxFaults {
				panic(enough{})
			}
		})
	}
	validator.Walk(schema, doc, events)
	return faults
}
