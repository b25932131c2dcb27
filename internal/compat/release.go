// Package compat holds this build to the released one, which it takes from the repository's history.
// Its tests run both as processes on one database. They need that history, so they have the build tag tools.
package compat

import (
	"archive/zip"
	"bytes"
	"context"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// Release is the commit that was released.
const Release = "4f5c38e5276b56d3087fb6ae36fd57cc437bc70a"

// Source returns a folder with the released files. It is kept in the user's cache, and must not be changed.
func Source(ctx context.Context) (string, error) {
	return cached("source", func(path string) error {
		files, err := archive(ctx)
		if err != nil {
			return fmt.Errorf("reading the release, commit %.7s, from git (a shallow clone needs `git fetch --unshallow`): %w", Release, err)
		}
		return os.CopyFS(path, files)
	})
}

// Binary returns the path of the released lintel, which is built once and kept in the user's cache.
func Binary(ctx context.Context) (string, error) {
	source, err := Source(ctx)
	if err != nil {
		return "", err
	}
	return cached("lintel", func(path string) error {
		_, err := output(ctx, source, "go", "build", "-buildvcs=false", "-o", path, "./cmd/lintel")
		return err
	})
}

func archive(ctx context.Context) (fs.FS, error) {
	// In any other folder, git archives that folder alone.
	top, err := output(ctx, ".", "git", "rev-parse", "--show-toplevel")
	if err != nil {
		return nil, err
	}
	zipped, err := output(ctx, strings.TrimSpace(string(top)), "git", "archive", "--format=zip", Release)
	if err != nil {
		return nil, err
	}
	return zip.NewReader(bytes.NewReader(zipped), int64(len(zipped)))
}

// cached returns the path of a file or folder of the release's, and creates it first if it is not there.
// It gets its name only once it is whole, so several processes may ask at once.
func cached(name string, create func(path string) error) (string, error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		return "", err
	}
	dir := filepath.Join(cache, "lintel", "release-"+Release)
	path := filepath.Join(dir, name)
	if exists(path) {
		return path, nil
	}
	if err := os.MkdirAll(dir, 0o750); err != nil {
		return "", err
	}
	scratch, err := os.MkdirTemp(dir, "unfinished")
	if err != nil {
		return "", err
	}
	defer os.RemoveAll(scratch) //nolint:errcheck // nothing reads what is left
	unfinished := filepath.Join(scratch, name)
	if err := create(unfinished); err != nil {
		return "", err
	}
	if err := os.Rename(unfinished, path); err != nil && !exists(path) {
		return "", err
	}
	return path, nil
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// output runs a program in a folder, and returns its standard output.
func output(ctx context.Context, dir, program string, args ...string) ([]byte, error) {
	var complaints bytes.Buffer
	command := exec.CommandContext(ctx, program, args...) //nolint:gosec // git and go, with fixed arguments
	command.Dir = dir
	command.Stderr = &complaints
	printed, err := command.Output()
	if err != nil {
		return nil, fmt.Errorf("%s %s: %w\n%s", program, args[0], err, &complaints)
	}
	return printed, nil
}
