// Package web holds the built console and playground. `make build` builds them first.
// A plain `go build` has neither, and the server then says how to get them.
package web

import (
	"embed"
	"io/fs"
)

//go:embed all:dist
var dist embed.FS

// Bundles has the folders console and playground, if they were built.
func Bundles() fs.FS {
	bundles, _ := fs.Sub(dist, "dist") // the name is valid
	return bundles
}
