package devenv

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
)

// sharedHome holds the clusters of data folders that Postgres's account cannot reach.
const sharedHome = "/var/lib/lintel-dev"

// dataDir is the folder where `lintel dev` keeps its cluster and its secrets. One process has it at a time.
type dataDir struct {
	path string
	lock *os.File
}

func openDataDir(path string) (*dataDir, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	isNew := !exists(path)
	if err := os.MkdirAll(path, 0o755); err != nil { //nolint:gosec // Postgres's account must pass through; the files are private
		return nil, fmt.Errorf("making the data folder: %w", err)
	}
	// The folder will hold secrets, and is likely to be inside the user's own repository.
	if isNew {
		if err := os.WriteFile(filepath.Join(path, ".gitignore"), []byte("*\n"), 0o600); err != nil {
			return nil, fmt.Errorf("making the data folder: %w", err)
		}
	}
	lock, err := os.OpenFile(filepath.Join(path, "lock"), os.O_CREATE|os.O_RDWR, 0o600) //nolint:gosec // the user names the folder
	if err != nil {
		return nil, fmt.Errorf("opening the data folder: %w", err)
	}
	if err := syscall.Flock(int(lock.Fd()), syscall.LOCK_EX|syscall.LOCK_NB); err != nil {
		return nil, errors.Join(fmt.Errorf("another `lintel dev` is using %s. Stop it, or pass --data with another folder", path), lock.Close())
	}
	return &dataDir{path, lock}, nil
}

// keep returns the file's content, which it makes the first time.
func (d *dataDir) keep(name string, create func() ([]byte, error)) ([]byte, error) {
	path := filepath.Join(d.path, name)
	content, err := os.ReadFile(path) //nolint:gosec // in the data folder
	if len(content) > 0 || err != nil && !errors.Is(err, fs.ErrNotExist) {
		return content, err
	}
	if content, err = create(); err != nil {
		return nil, err
	}
	return content, os.WriteFile(path, content, 0o600)
}

// apiKeys returns the keys that were given, which are never printed, or else the folder's own, which is.
func (d *dataDir) apiKeys(given []string) (keys []string, shown string, err error) {
	if len(given) > 0 {
		return given, "", nil
	}
	key, err := d.keep("api-key", randomText)
	shown = strings.TrimSpace(string(key))
	return []string{shown}, shown, err
}

func randomText() ([]byte, error) { return []byte(rand.Text() + rand.Text()), nil }

// cluster is the folder for Postgres's data. Under root, Postgres runs as another account, which cannot enter
// a folder such as /root. Rather than open that folder up, the cluster is kept elsewhere and linked.
func (d *dataDir) cluster() (string, error) {
	link := filepath.Join(d.path, "postgres")
	if target, err := os.Readlink(link); err == nil {
		return target, nil
	}
	if os.Geteuid() != 0 || exists(link) || passable(d.path) {
		return link, nil
	}
	target := filepath.Join(sharedHome, rand.Text(), "postgres")
	if err := os.MkdirAll(filepath.Dir(target), 0o755); err != nil { //nolint:gosec // as above
		return "", err
	}
	return target, os.Symlink(target, link)
}

// passable reports whether any account may pass through the folder and all above it.
func passable(path string) bool {
	path, err := filepath.EvalSymlinks(path)
	for ; err == nil; path = filepath.Dir(path) {
		if info, err := os.Stat(path); err != nil || info.Mode()&0o001 == 0 {
			return false
		} else if path == filepath.Dir(path) {
			return true
		}
	}
	return false
}
