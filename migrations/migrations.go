// Package migrations holds the database schema, as goose migrations. A released one is never edited.
package migrations

import "embed"

// FS holds the migrations.
//
//go:embed *.sql
var FS embed.FS

// App holds the folder app, with an adopter's own migrations. They are numbered apart from Lintel's.
//
//go:embed app
var App embed.FS
