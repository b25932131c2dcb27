package rls

import (
	"crypto/sha256"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/jackc/pgx/v5"
)

// maxName is the length at which Postgres cuts a name short, and so may take it for another.
const maxName = 63

func checkName(flag, name string) error {
	if name == "" || len(name) > maxName || !utf8.ValidString(name) || strings.ContainsRune(name, 0) {
		return fmt.Errorf("%s %q is not a name that Postgres can have: it must be 1 to %d bytes of text", flag, name, maxName)
	}
	return nil
}

func quoteName(parts ...string) string { return pgx.Identifier(parts).Sanitize() }

// quoteText writes a literal that means the same whatever standard_conforming_strings is.
func quoteText(text string) string {
	quoted := "'" + strings.NewReplacer(`'`, `''`, `\`, `\\`).Replace(text) + "'"
	if strings.Contains(text, `\`) {
		return "E" + quoted
	}
	return quoted
}

var tableName = regexp.MustCompile(`^(?:("(?:[^"]|"")+"|[^."]+)\.)?("(?:[^"]|"")+"|[^."]+)$`)

// splitTable reads table or schema.table. Letter case is kept, and a part with a dot or a quote in it is written in quotes.
func splitTable(text string) ([]string, error) {
	match := tableName.FindStringSubmatch(text)
	if match == nil {
		return nil, fmt.Errorf(`--table %q must be TABLE or SCHEMA.TABLE. Put a name that has a dot or a " in double quotes, as in SQL`, text)
	}
	var parts []string
	for _, part := range match[1:] {
		if part == "" {
			continue
		}
		if part[0] == '"' {
			part = strings.ReplaceAll(part[1:len(part)-1], `""`, `"`)
		}
		if err := checkName("--table", part); err != nil {
			return nil, err
		}
		parts = append(parts, part)
	}
	return parts, nil
}

// indexName fits in maxName, and differs for each table and key, so that IF NOT EXISTS skips only the very same index.
func indexName(table, key string) string {
	suffix := fmt.Sprintf("_lintel_%.4x", sha256.Sum256([]byte(table+"\x00"+key)))
	return strings.ToValidUTF8(table[:min(len(table), maxName-len(suffix))], "") + suffix
}
