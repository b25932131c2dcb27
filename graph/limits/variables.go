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
	var size jsonSize
	size.add(variables, 0)
	switch {
	case size.depth > MaxValueDepth:
		return errValueTooDeep()
	case size.values-1 > MaxValues:
		return errTooManyValues()
	}
	return nil
}

// jsonSize measures decoded JSON. depth is that of its innermost list or object.
type jsonSize struct{ values, bytes, depth int }

func (size *jsonSize) add(value any, depth int) {
	size.values++
	switch value := value.(type) {
	case map[string]any:
		size.depth = max(size.depth, depth)
		for _, inner := range value {
			size.add(inner, depth+1)
		}
	case []any:
		size.depth = max(size.depth, depth)
		for _, inner := range value {
			size.add(inner, depth+1)
		}
	case string:
		size.bytes += len(value)
	case json.Number:
		size.bytes += len(value)
	}
}
