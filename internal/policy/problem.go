package policy

import (
	"fmt"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Problem is one fault in a policy file. Line is 0 when the fault is in the file as a whole.
type Problem struct {
	File  string
	Line  int
	Cause string
}

// Problems is the error that a bad policy is refused with.
type Problems []Problem

func (ps Problems) Error() string {
	lines := make([]string, len(ps))
	for i, p := range ps {
		if p.Line == 0 {
			lines[i] = fmt.Sprintf("%s: %s", p.File, p.Cause)
		} else {
			lines[i] = fmt.Sprintf("%s:%d: %s", p.File, p.Line, p.Cause)
		}
	}
	return strings.Join(lines, "\n")
}

// Suggest names the candidate nearest to a mistyped word, if any is near.
func Suggest(word string, candidates []string) string {
	word = foldKey(word)
	best, distance := "", min(3, 1+len(word)/4)
	for _, candidate := range candidates {
		folded := foldKey(candidate)
		if gap := len(folded) - len(word); gap > distance || -gap > distance {
			continue
		}
		// Among equals, one of the same length wins: swapped letters count as two edits but are one slip.
		d := levenshtein.ComputeDistance(word, folded)
		if d < distance || d == distance && (best == "" || len(folded) == len(word) && len(foldKey(best)) != len(word)) {
			best, distance = candidate, d
		}
	}
	if best == "" {
		return ""
	}
	return fmt.Sprintf(" Did you mean %s?", best)
}
