package devenv

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"

	embedded "github.com/fergusstrange/embedded-postgres/v2"
)

const (
	oldestPostgres = 15
	// SupervisorName is the program that stops Postgres when Lintel ends, even by SIGKILL. It ships beside lintel.
	SupervisorName = "lintel-postgres"
	// SupervisorModule is what it is built from. A test holds the version to go.mod's.
	SupervisorModule = "github.com/fergusstrange/embedded-postgres/v2@v2.0.1"
)

// PostgresConfig describes an embedded server.
type PostgresConfig struct {
	// DataDir keeps the cluster. When it is empty the cluster is thrown away.
	DataDir  string
	Password string
	// Port is 0 for any free one.
	Port     uint32
	Settings map[string]string
}

// StartPostgres starts a server on loopback: from installed binaries if there are any, else from a download.
// It runs until it is closed, or until this process ends.
func StartPostgres(ctx context.Context, c PostgresConfig) (*embedded.EmbeddedPostgres, error) {
	// Search ignores case by the locale, and the library's default of C knows ASCII only.
	locale := "C.UTF-8"
	if runtime.GOOS == "darwin" {
		locale = "en_US.UTF-8"
	}
	config := embedded.DefaultConfig().Port(c.Port).Password(c.Password).Locale(locale).
		StartParameters(c.Settings).Storage(embedded.Storage{DataDir: c.DataDir})

	// A cluster opens only under the major version that made it.
	made, _ := os.ReadFile(filepath.Join(c.DataDir, "PG_VERSION"))
	major := strings.TrimSpace(string(made))
	if c.DataDir == "" {
		major = ""
	}
	source := "downloading it, since none is installed"
	if install, ok := installed(ctx, major); ok {
		source = "from " + install.dir
		config = config.Provider(embedded.LocalProvider(install.dir)).Version(embedded.PostgresVersion(fmt.Sprintf("%d.0", install.major)))
	} else if version, ok := map[string]embedded.PostgresVersion{"15": embedded.V15, "16": embedded.V16, "17": embedded.V17}[major]; ok {
		config = config.Version(version)
	}
	if path := supervisor(ctx); path != "" {
		config = config.Supervisor(path)
	}
	if os.Geteuid() == 0 {
		account, err := unprivileged()
		if err != nil {
			return nil, err
		}
		config = config.RunAs(account)
	}

	// ctx may cut the start short. It must not stop a running server, which has to outlive the last request.
	lifetime, stop := context.WithCancel(context.WithoutCancel(ctx))
	defer context.AfterFunc(ctx, stop)()
	postgres := embedded.NewDatabase(config)
	if err := postgres.StartContext(lifetime); err != nil {
		return nil, fmt.Errorf("starting Postgres (%s): %w\nLintel needs Postgres %d or later installed, or a network to download it, and %s beside it",
			source, err, oldestPostgres, SupervisorName)
	}
	return postgres, nil
}

type install struct {
	dir   string
	major int
}

var postgresVersion = regexp.MustCompile(`\(PostgreSQL\) (\d+)`)

// installed finds the newest Postgres on this machine, or the one of the wanted major version.
func installed(ctx context.Context, wanted string) (install, bool) {
	var servers []string
	for _, pattern := range []string{"/usr/lib/postgresql/*", "/usr/pgsql-*", "/opt/homebrew/opt/postgresql*", "/usr/local/opt/postgresql*",
		"/Applications/Postgres.app/Contents/Versions/*"} {
		matches, _ := filepath.Glob(pattern + "/bin/postgres") // the patterns are well formed
		servers = append(servers, matches...)
	}
	if onPath, err := exec.LookPath("postgres"); err == nil {
		servers = append(servers, onPath)
	}
	var found []install
	for _, server := range servers {
		server, err := filepath.EvalSymlinks(server)
		if err != nil {
			continue
		}
		output, _ := exec.CommandContext(ctx, server, "--version").Output() //nolint:gosec // a Postgres of this machine's
		if match := postgresVersion.FindSubmatch(output); match != nil && (wanted == "" || wanted == string(match[1])) {
			if major, _ := strconv.Atoi(string(match[1])); major >= oldestPostgres {
				found = append(found, install{filepath.Dir(filepath.Dir(server)), major})
			}
		}
	}
	if len(found) == 0 {
		return install{}, false
	}
	return slices.MaxFunc(found, func(a, b install) int { return cmp.Compare(a.major, b.major) }), true
}

// supervisor finds the one beside this program, or else builds one if Go is here.
// With neither it returns nothing, and the library downloads it.
func supervisor(ctx context.Context) string {
	if self, err := os.Executable(); err == nil {
		if self, err = filepath.EvalSymlinks(self); err == nil && exists(filepath.Join(filepath.Dir(self), SupervisorName)) {
			return filepath.Join(filepath.Dir(self), SupervisorName)
		}
	}
	cache, err := os.UserCacheDir()
	if err != nil {
		return ""
	}
	path := filepath.Join(cache, "lintel", filepath.Base(SupervisorModule), SupervisorName)
	if exists(path) || buildSupervisor(ctx, path) == nil {
		return path
	}
	return ""
}

func buildSupervisor(ctx context.Context, path string) error {
	output, err := exec.CommandContext(ctx, "go", "mod", "download", "-json", SupervisorModule).Output()
	var module struct{ Dir string }
	if err != nil || json.Unmarshal(output, &module) != nil {
		return errors.New("the module is not at hand")
	}
	// Several processes may build at once, so each builds apart and renames.
	own := fmt.Sprintf("%s.%d", path, os.Getpid())
	if err := exec.CommandContext(ctx, "go", "build", "-C", module.Dir, "-o", own, "./cmd/embedded-postgres").Run(); err != nil { //nolint:gosec // paths from Go itself
		return err
	}
	return os.Rename(own, path)
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// unprivileged is the account that Postgres runs as when Lintel is root, which Postgres refuses to be.
func unprivileged() (embedded.User, error) {
	for _, name := range []string{"postgres", "nobody"} {
		if account, err := user.Lookup(name); err == nil {
			uid, uidErr := strconv.ParseUint(account.Uid, 10, 32)
			gid, gidErr := strconv.ParseUint(account.Gid, 10, 32)
			if uidErr == nil && gidErr == nil {
				return embedded.User{UID: uint32(uid), GID: uint32(gid)}, nil
			}
		}
	}
	return embedded.User{}, errors.New("there is no account postgres or nobody for Postgres to run as. Run Lintel as an ordinary user")
}
