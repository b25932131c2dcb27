# `make help` lists the tasks.

VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null)
PREFIX ?= $(if $(filter 0,$(shell id -u)),/usr/local,$(HOME)/.local)
TARGETS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64
SEED ?= $(shell date +%j%H%M | sed 's/^0*//')
ROUNDS ?= 40
FUZZTIME ?= 1m

# Tools are built once into a cache that checkouts share. They stay out of go.mod, and so out of your build.
SQLC_VERSION := v1.31.1
LINT_VERSION := v2.15.0
TOOLS := $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/lintel/tools
SQLC := $(TOOLS)/sqlc-$(SQLC_VERSION)/sqlc
LINT := $(TOOLS)/golangci-lint-$(LINT_VERSION)/golangci-lint

PRESETS := $(basename $(notdir $(wildcard internal/policy/presets/*.yaml)))
GENERATED := graph gqlauth/internal/notes internal/store/db internal/store/read internal/ledger/internal/write internal/feed/internal/feeddb docs/presets examples/apps/lintel-policy.ts
PAGES := $(patsubst web/%/package.json,web/dist/%/index.html,$(wildcard web/*/package.json))
# The npm packages that run in a browser, and the marks of every package's install.
FRONT_ENDS := web/console web/playground examples/apps
INSTALLED := $(addsuffix /node_modules/.package-lock.json,conformance web/console web/playground examples/worker) examples/apps/node_modules/.whole
REACT_PACKAGE := packages/react/dist/index.js
# This is empty unless Node.js is one that Vite runs on.
NODE_FITS := $(shell command -v npm >/dev/null && node --version 2>/dev/null | awk -F '[v.]' '$$2 > 22 || $$2 == 22 && $$3 >= 12 || $$2 == 20 && $$3 >= 19')

.PHONY: help dev build pages install dist test test-go test-browser test-worker race soak bench lint generate tables check-generated check-example check-own-service check-package check-openfga check-archive

help: ## List the tasks
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "  make %-18s %s\n", $$1, $$2}' $(MAKEFILE_LIST)

dev: ## Run everything locally; pass flags as ARGS='--policy academy'
	@$(MAKE) --no-print-directory --keep-going pages || echo 'A page could not be built (see above). The API runs without it.'
	@$(MAKE) --no-print-directory build PAGES=
	@exec bin/lintel dev $(ARGS)

build: pages ## Build bin/lintel, and the Postgres supervisor that `lintel dev` needs beside it
	go build -ldflags '-X main.version=$(VERSION)' -o bin/lintel ./cmd/lintel
	go build -o bin/lintel-postgres github.com/fergusstrange/embedded-postgres/v2/cmd/embedded-postgres

pages: $(if $(NODE_FITS),$(PAGES))
	@$(if $(NODE_FITS),:,$(if $(PAGES),echo 'The console and the playground are not built: they need npm and Node.js 20.19+ or 22.12+. The API runs without them.',:))

install: build ## Install into PREFIX/bin: ~/.local, or /usr/local for root
	install -d '$(DESTDIR)$(PREFIX)/bin'
	install bin/lintel bin/lintel-postgres '$(DESTDIR)$(PREFIX)/bin'

dist: $(PAGES) ## Write archives for Linux and macOS, and their checksums, to dist/
	scripts/dist '$(or $(VERSION),dev)' $(TARGETS)

test: ## Run every test, on a Postgres of its own
	@scripts/tools
	@$(MAKE) --no-print-directory test-go test-worker test-browser

test-go: $(REACT_PACKAGE) conformance/node_modules/.package-lock.json ## Run the Go tests, with those that need Node.js, PgBouncer, nginx and Caddy
	npm --prefix conformance run --silent build
	go test -timeout 30m -tags tools,conformance ./...

test-browser: build $(INSTALLED) ## Run the browser tests, in the Chromium on PATH
	for package in $(FRONT_ENDS); do npm --prefix $$package run --silent test || exit; done

test-worker: build examples/worker/node_modules/.package-lock.json ## Run the example worker against the built binary
	npm --prefix examples/worker run --silent test

# The property tests, the tests against the release and the further walks of the schema are most of the tests' time.
# They send one request after another, down paths that the other tests take too.
race: ## Run the Go tests under the race detector, but for the longest
	go test -timeout 45m -race -skip 'TestNoGuardedRootField|TestViewAsChangesNo|TestEveryWriteIsOneTransaction|TestNoTextArgumentTakes' \
	  $$(go list ./... | grep -v -e /internal/promises -e /internal/compat)

soak: ## Run the property tests on new seeds, then fuzz each parser; SEED, ROUNDS and FUZZTIME change how
	go test ./internal/promises -timeout 0 -seed $(SEED) -rounds $(ROUNDS)
	@git grep -o '^func Fuzz[A-Za-z0-9]*' -- '*_test.go' | while IFS=': ' read -r file _ target; do \
	  echo "$$target"; go test "./$${file%/*}" -run '^$$' -fuzz "^$$target$$" -fuzztime $(FUZZTIME) || exit 1; \
	done

bench: ## Measure Lintel beside its peers; pass parts and flags as ARGS='viewer --rounds 3'
	go run -C bench . $(ARGS)

lint: $(LINT) $(REACT_PACKAGE) $(INSTALLED) ## Run the linters and the type checker
	go vet -tags tools,conformance ./...
	$(LINT) run
	cd bench && $(LINT) run
	cd examples/own-service && $(LINT) run
	for package in packages/react conformance examples/worker $(FRONT_ENDS); do npm --prefix $$package run --silent lint || exit; done

generate: $(SQLC) ## Regenerate the code from queries/ and the schema
	$(SQLC) generate
	go tool gqlgen generate
	cd gqlauth/internal/notes && go tool gqlgen generate

# This is apart from generate, because the presets lack the permissions that an adopter's own fields ask for.
tables: ## Regenerate the presets' tables, and the example apps' types
	go run ./cmd/lintel policy types --react default > examples/apps/lintel-policy.ts
	rm -rf docs/presets && mkdir docs/presets
	for preset in $(PRESETS); do go run ./cmd/lintel policy matrix $$preset > docs/presets/$$preset.md || exit; done

check-generated: ## Fail if the generated code or go.mod is not current
	@before=$$(find $(GENERATED) -type f | sort | xargs cksum) && $(MAKE) generate && $(MAKE) tables && \
	  [ "$$before" = "$$(find $(GENERATED) -type f | sort | xargs cksum)" ] || \
	  { echo 'The generated code was stale. Commit what `make generate tables` wrote.'; exit 1; }
	go mod tidy -diff

check-example: $(SQLC) ## Add examples/tickets to a scratch copy, as docs/own-fields.md says, and test it
	examples/tickets/check

check-own-service: ## Build and test examples/own-service outside the checkout, with Lintel from a local git URL
	examples/own-service/check

check-package: ## Pack @lintel/react, install it in an empty Vite app, and build that
	packages/react/check/run

check-openfga: ## Compare Lintel's answers with OpenFGA's, on random worlds with nested groups
	go test -C bench -count=1 -timeout 20m ./...

check-archive: ## Build this machine's archive, and run it in an empty folder with no network
	$(MAKE) dist TARGETS=$$(go env GOOS)/$$(go env GOARCH)
	scripts/check-archive

.PRECIOUS: %/node_modules/.package-lock.json
%/node_modules/.package-lock.json: %/package.json %/package-lock.json
	npm --prefix $* ci --include=dev --no-audit --no-fund

$(REACT_PACKAGE): packages/react/node_modules/.package-lock.json packages/react/tsconfig.json $(wildcard packages/react/src/*)
	npm --prefix packages/react run --silent build

# npm's own mark would not tell a whole install from one of a single app. The apps have a copy of the package.
examples/apps/node_modules/.whole: examples/apps/package-lock.json $(REACT_PACKAGE)
	npm --prefix examples/apps ci --include=dev --no-audit --no-fund
	touch $@

# A page is built again when any of its files, or the schema, is newer.
.SECONDEXPANSION:
web/dist/%/index.html: web/%/node_modules/.package-lock.json schema.graphqls $$(shell find web/$$* -name node_modules -prune -o -type f -print)
	npm --prefix web/$* run --silent build

$(SQLC):
	GOBIN=$(@D) go install github.com/sqlc-dev/sqlc/cmd/sqlc@$(SQLC_VERSION)

$(LINT):
	GOBIN=$(@D) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)
