package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/jackc/pgx/v5"
)

// lintelAt starts the build of a commit in the repository's history, on a smaller database of its own.
func (r *rig) lintelAt(ctx context.Context, commit string) (*server, error) {
	// A branch may move between runs, so what is kept is named by the hash.
	resolve := exec.CommandContext(ctx, "git", "rev-parse", "--verify", "--short=12", "--end-of-options", commit+"^{commit}") //nolint:gosec // no option gets through
	printed, err := resolve.Output()
	if err != nil {
		return nil, fmt.Errorf("git finds no commit %q (a shallow clone needs `git fetch --unshallow`): %w", commit, err)
	}
	hash := strings.TrimSpace(string(printed))
	name := "commit_" + hash
	source, program := filepath.Join(r.dir, name), filepath.Join(r.dir, "lintel-"+hash)
	if err := checkOut(ctx, hash, source); err != nil {
		return nil, err
	}
	if err := runToEnd(ctx, "go", "build", "-C", source, "-buildvcs=false", "-o", program, "./cmd/lintel"); err != nil {
		return nil, err
	}
	url, err := r.database(ctx, name, func(url string, conn *pgx.Conn) error { return seedFrom(ctx, conn, url, program, source) })
	if err != nil {
		return nil, err
	}
	return r.serve(ctx, name, program, url)
}

// checkOut writes the files of a commit into a folder.
func checkOut(ctx context.Context, hash, dir string) error {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	// In any folder but the top one, git archives that folder alone.
	if err := runToEnd(ctx, "git", "-C", "..", "archive", "--output", dir+".tar", hash); err != nil {
		return err
	}
	return runToEnd(ctx, "tar", "-xf", dir+".tar", "-C", dir)
}
