//go:build tools

package compat

import (
	"bytes"
	"errors"
	"io/fs"
	"path"
	"strings"
	"testing"
	"testing/fstest"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

// filesIn lists the files in a folder and below it.
func filesIn(t *testing.T, tree fs.FS, dir string) (files []string) {
	t.Helper()
	Must(t, fs.WalkDir(tree, dir, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files = append(files, path)
		}
		return err
	}))
	return files
}

// editsTo says which of the files are gone or not the same.
func editsTo(t *testing.T, files []string, before, after fs.FS) (edits []string) {
	t.Helper()
	for _, file := range files {
		was, err := fs.ReadFile(before, file)
		Must(t, err)
		now, err := fs.ReadFile(after, file)
		if errors.Is(err, fs.ErrNotExist) {
			edits = append(edits, file+" is gone")
			continue
		}
		Must(t, err)
		if !bytes.Equal(was, now) {
			edits = append(edits, file+" is edited")
		}
	}
	return edits
}

func TestReleasedMigrationsAreNotEdited(t *testing.T) {
	t.Parallel()
	before := released.tree(t)
	migrations, err := fs.Glob(before, "migrations/*.sql")
	Must(t, err)
	expectLines(t, current.name, editsTo(t, migrations, before, current.tree(t)))

	const first = "migrations/00001_tables.sql"
	expectLines(t, "an edit", editsTo(t, migrations, before, edited(t, released, first, "150000", "160000")), first+" is edited")
	expectLines(t, "a removal", editsTo(t, migrations[:1], before, fstest.MapFS{}), first+" is gone")
}

// `make check-example` adds these files to this build and tests them. That shows a released program at work only while they are as released.
func TestTheTicketsExampleIsAsReleased(t *testing.T) {
	t.Parallel()
	const example = "examples/tickets/_add"
	before, after := released.tree(t), current.tree(t)
	files := filesIn(t, before, example)
	expectLines(t, "the files", differences(files, filesIn(t, after, example)))
	expectLines(t, "their text", editsTo(t, files, before, after))
}

func TestReleasedPresetsMeanWhatTheyMeant(t *testing.T) {
	t.Parallel()
	for _, preset := range []string{"academy", "default", "helpdesk", "locations", "schools", "storefront"} {
		t.Run(preset, func(t *testing.T) {
			t.Parallel()
			file := released.path(t, path.Join("internal/policy/presets", preset+".yaml"))
			current.run(t, nil, "policy", "check", file)

			matrix := func(b build, table string) []string {
				return strings.Split(b.run(t, nil, "policy", "matrix", file, "--format", "csv", "--table", table), "\n")
			}
			for _, table := range []string{"permissions", "routes"} {
				expectDifferences(t, current, matrix(released, table), matrix(current, table), nil)
			}

			// A server whose settings name the file goes on with them.
			d := deploy(t)
			setting := "LINTEL_POLICY=" + file
			d.serve(released, setting)
			owner := d.seedOwner()
			const query = `{ roles { key label level scopes permissions inherits cascades retired }
				viewer { platformRole permissions availableRoles home nav { label href children { label href } } } }`
			before := d.by(owner).Do(query).OK()
			d.upgrade(setting)
			d.by(owner).Do(query).SameAs(before)
		})
	}
}

func TestReleasedPolicyCasesPass(t *testing.T) {
	t.Parallel()
	current.run(t, nil, "policy", "test", released.path(t, defaultPreset), released.path(t, "examples/cases.yaml"), "--fail-on-uncovered")
}
