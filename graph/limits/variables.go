package limits

import "encoding/json"

// CheckJSON refuses text with too many values before it is decoded, which takes up to a hundred times its size.
func CheckJSON(text []byte) error {
	values, quoted := 0, false
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '"':
			quoted = !quoted
		case quoted && c == '\\':
			i++
		case !quoted && (c == ',' || c == '[' || c == '{'):
			if values++; values > MaxValues {
				return errTooManyValues()
			}
		}
	}
	return nil
}

// CheckVariables refuses decoded variables that nest too deep or have too many values, used or not.
func CheckVariables(variables map[string]any) error {
	if len(variables) == 0 {
		return nil
	}
	var t tally
	switch t.add(variables, 0); {
	case t.depth > MaxValueDepth:
		return errValueTooDeep()
	case t.values-1 > MaxValues:
		return errTooManyValues()
	}
	return nil
}

// tally measures decoded JSON. depth is that of its innermost list or object.
type tally struct{ values, bytes, depth int }

func (t *tally) add(value any, depth int) {
	t.values++
	switch value := value.(type) {
	case map[string]any:
		t.depth = max(t.depth, depth)
		for _, inner := range value {
			t.add(inner, depth+1)
		}
	case []any:
		t.depth = max(t.depth, depth)
		for _, inner := range value {
			t.add(inner, depth+1)
		}
	case string:
		t.bytes += len(value)
	case json.Number:
		t.bytes += len(value)
	}
}
