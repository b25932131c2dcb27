// Package limits refuses operations that would take too much to parse, validate or run.
package limits

import (
	"github.com/lintel-authz/lintel/internal/fault"
)

// The limits. docs/limits.md says what each counts.
const (
	MaxTokens      = 10_000
	MaxDefinitions = 200
	MaxNameBytes   = 128
	MaxDepth       = 40
	MaxValueDepth  = 10
	MaxValues      = 10_000
	MaxAliases     = 300
	MaxExpansion   = 10_000
	MaxRepeats     = 50
	MaxCost        = 100_000
)

// The reasons of refusals, one for each limit.
const (
	Body        fault.Reason = "LIMIT_BODY"
	Tokens      fault.Reason = "LIMIT_TOKENS"
	Definitions fault.Reason = "LIMIT_DEFINITIONS"
	Name        fault.Reason = "LIMIT_NAME"
	Depth       fault.Reason = "LIMIT_DEPTH"
	ValueDepth  fault.Reason = "LIMIT_VALUE_DEPTH"
	Values      fault.Reason = "LIMIT_VALUES"
	Aliases     fault.Reason = "LIMIT_ALIASES"
	Expansion   fault.Reason = "LIMIT_EXPANSION"
	Repeats     fault.Reason = "LIMIT_REPEATS"
	Cost        fault.Reason = "LIMIT_COST"
	Mutations   fault.Reason = "LIMIT_MUTATIONS"
)

// bytesPerField is how many bytes of a value weigh as much as one field, so that a long text cannot be used over and over.
const bytesPerField = 256

func refuse(reason fault.Reason, format string, args ...any) error {
	return fault.Because(fault.BadInput, reason, format, args...)
}

func errTooDeep() error {
	return refuse(Depth, "The query nests deeper than the limit of %d.", MaxDepth)
}

func errValueTooDeep() error {
	return refuse(ValueDepth, "A value or its type nests deeper than the limit of %d.", MaxValueDepth)
}

func errTooManyValues() error {
	return refuse(Values, "The request has more JSON values than the limit of %d.", MaxValues)
}
