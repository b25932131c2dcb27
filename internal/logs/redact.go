package logs

import (
	"fmt"
	"log/slog"
	"regexp"
	"strings"
)

// No line is written with a token or an address in it, but the errors of Postgres, Clerk and libraries quote what they were given.
// An address has a dot after its @ and a letter after that dot, which module@v1.2.3 in a stack trace has not.
var private = regexp.MustCompile(`(?:"[^"@]*"|[^\s"<>(),;:=/@]+)(?:@|%40|\\u0040)(?:[\pL\pN_-]+\.)+\pL[\pL\pN-]*` +
	`|eyJ[\w-]{8,}(?:\.[\w-]*){0,2}|\b(?:sk_(?:test|live)|whsec)_[\w+/=-]+|lintel_[[:xdigit:]]{9}\w*`)

var signs = []string{"@", "%40", `\u0040`, "eyJ", "sk_", "whsec_", "lintel_"}

func redact(text string) string {
	for _, sign := range signs {
		if strings.Contains(text, sign) {
			return private.ReplaceAllLiteralString(text, "[redacted]")
		}
	}
	return text
}

func redactRecord(record slog.Record) slog.Record {
	clean := slog.NewRecord(record.Time, record.Level, redact(record.Message), record.PC)
	record.Attrs(func(attr slog.Attr) bool {
		clean.AddAttrs(redactAttr(attr))
		return true
	})
	return clean
}

func redactAll(attrs []slog.Attr) []slog.Attr {
	clean := make([]slog.Attr, len(attrs))
	for i, attr := range attrs {
		clean[i] = redactAttr(attr)
	}
	return clean
}

func redactAttr(attr slog.Attr) slog.Attr {
	switch value := attr.Value.Resolve(); value.Kind() {
	case slog.KindString:
		return slog.String(attr.Key, redact(value.String()))
	case slog.KindGroup:
		return slog.GroupAttrs(attr.Key, redactAll(value.Group())...)
	case slog.KindAny:
		// As text, so that what is written is what was searched.
		return slog.String(attr.Key, redact(fmt.Sprint(value.Any())))
	default:
		return attr
	}
}
