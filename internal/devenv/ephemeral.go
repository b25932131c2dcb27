package devenv

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
)

// makeTempFolder makes a data folder for one run.
func makeTempFolder() (string, error) {
	path, err := os.MkdirTemp("", "lintel-dev-")
	if err != nil {
		return "", fmt.Errorf("making a temporary data folder: %w", err)
	}
	if err := os.Chmod(path, 0o711); err != nil { //nolint:gosec // Postgres's account must pass through; the files are private
		return "", errors.Join(fmt.Errorf("making a temporary data folder: %w", err), os.Remove(path))
	}
	return path, nil
}

// removeTempFolder removes the folder, and its cluster if that is kept in sharedHome. Postgres must have stopped.
func removeTempFolder(path string) error {
	var clusterErr error
	if cluster, err := os.Readlink(filepath.Join(path, "postgres")); err == nil {
		if home := filepath.Dir(cluster); filepath.Dir(home) == sharedHome {
			clusterErr = os.RemoveAll(home)
		}
	}
	if err := errors.Join(clusterErr, os.RemoveAll(path)); err != nil {
		return fmt.Errorf("removing the temporary data folder: %w", err)
	}
	return nil
}
