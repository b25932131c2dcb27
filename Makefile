# `make help` lists the tasks.

SQLC_VERSION := v1.31.1
LINT_VERSION := v2.15.0

# Tools are built once into a cache that checkouts share. They stay out of go.mod, and so out of your build.
TOOLS := $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/lintel/tools
SQLC := $(TOOLS)/sqlc-$(SQLC_VERSION)/sqlc
LINT := $(TOOLS)/golangci-lint-$(LINT_VERSION)/golangci-lint
CONFORMANCE := conformance/node_modules/.package-lock.json
PAGES := $(patsubst web/%/package.json,web/dist/%/index.html,$(wildcard web/*/package.json))
GENERATED := graph internal/store/db docs/presets examples/apps/hooks/src/policy.ts
PRESETS := $(basename $(notdir $(wildcard internal/policy/presets/*.yaml)))

VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null)
PREFIX ?= $(if $(filter 0,$(shell id -u)),/usr/local,$(HOME)/.local)
TARGETS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64

.PHONY: install dist check-archive
.PHONY: help dev build test test-browser race soak lint generate check-generated check-example

help: ## List the tasks
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "  make %-16s %s\n", $$1, $$2}' $(MAKEFILE_LIST)

dev: ## Run everything locally; pass flags as ARGS='--policy academy'
	@$(MAKE) --no-print-directory --keep-going pages || echo 'A page could not be built (see above). The API runs without it.'
	@$(MAKE) --no-print-directory build PAGES=
	@exec bin/lintel dev $(ARGS)

build: pages ## Build bin/lintel, and the Postgres supervisor that `lintel dev` needs beside it
	go build -ldflags '-X main.version=$(VERSION)' -o bin/lintel ./cmd/lintel
	go build -o bin/lintel-postgres github.com/fergusstrange/embedded-postgres/v2/cmd/embedded-postgres

# This is empty unless Node.js is one that Vite runs on.
NODE_FITS := $(shell command -v npm >/dev/null && node --version 2>/dev/null | awk -F '[v.]' '$$2 > 22 || $$2 == 22 && $$3 >= 12 || $$2 == 20 && $$3 >= 19')

.PHONY: pages
pages: $(if $(NODE_FITS),$(PAGES))
	@$(if $(NODE_FITS),:,$(if $(PAGES),echo 'The console and the playground are not built: they need npm and Node.js 20.19+ or 22.12+. The API runs without them.',:))

test: test-browser $(CONFORMANCE) ## Run every test, on a Postgres of its own
	npm --prefix conformance run --silent build
	go test -tags tools,conformance ./...

test-browser: build ## Run the browser tests, in the Chromium on PATH
	npm --prefix web/console test

race: ## Run every Go test under the race detector
	go test -race ./...

SEED ?= $(shell date +%j%H%M | sed 's/^0*//')
ROUNDS ?= 40
FUZZTIME ?= 1m
soak: ## Run the property tests on new seeds, then fuzz each parser; SEED, ROUNDS and FUZZTIME change how
	go test ./internal/promises -timeout 0 -seed $(SEED) -rounds $(ROUNDS)
	@git grep -o '^func Fuzz[A-Za-z0-9]*' -- '*_test.go' | while IFS=': ' read -r file _ target; do \
	  echo "$$target"; go test "./$${file%/*}" -run '^$$' -fuzz "^$$target$$" -fuzztime $(FUZZTIME) || exit 1; \
	done

lint: $(LINT) $(CONFORMANCE) web/console/node_modules/.package-lock.json ## Run the linters
	go vet -tags tools,conformance ./...
	$(LINT) run
	npm --prefix conformance run --silent lint
	npm --prefix web/console run --silent lint

generate: $(SQLC) ## Regenerate the code from queries/ and the schema, and the presets' tables
	$(SQLC) generate
	go tool gqlgen generate
	go run ./cmd/lintel policy types default > examples/apps/hooks/src/policy.ts
	rm -rf docs/presets && mkdir docs/presets
	for preset in $(PRESETS); do go run ./cmd/lintel policy matrix $$preset > docs/presets/$$preset.md || exit; done

check-generated: ## Fail if the generated code or go.mod is not current
	@before=$$(find $(GENERATED) -type f | sort | xargs cksum) && $(MAKE) generate && \
	  [ "$$before" = "$$(find $(GENERATED) -type f | sort | xargs cksum)" ] || \
	  { echo 'The generated code was stale. Commit what `make generate` wrote.'; exit 1; }
	go mod tidy -diff

.PRECIOUS: %/node_modules/.package-lock.json
%/node_modules/.package-lock.json: %/package.json %/package-lock.json
	npm --prefix $* ci --include=dev --no-audit --no-fund

# A page is built again when any of its files, or the schema, is newer.
.SECONDEXPANSION:
web/dist/%/index.html: web/%/node_modules/.package-lock.json schema.graphqls $$(shell find web/$$* -name node_modules -prune -o -type f -print)
	npm --prefix web/$* run --silent build

check-example: $(SQLC) ## Add examples/tickets to a scratch copy, as docs/own-fields.md says, and test it
	examples/tickets/check

install: build ## Install into PREFIX/bin: ~/.local, or /usr/local for root
	install -d '$(DESTDIR)$(PREFIX)/bin'
	install bin/lintel bin/lintel-postgres '$(DESTDIR)$(PREFIX)/bin'

dist: $(PAGES) ## Write archives for Linux and macOS, and their checksums, to dist/
	scripts/dist '$(or $(VERSION),dev)' $(TARGETS)

check-archive: ## Build this machine's archive, and run it in an empty folder with no network
	$(MAKE) dist TARGETS=$$(go env GOOS)/$$(go env GOARCH)
	scripts/check-archive

FRONT_ENDS := web/playground examples/apps
FRONT_END_TOOLS := web/playground/node_modules/.package-lock.json examples/apps/node_modules/.whole
.PHONY: test-browser test-front-ends lint-front-ends
test-browser: test-front-ends
lint: lint-front-ends

test-front-ends: build $(FRONT_END_TOOLS) ## Test the playground and the example apps in Chromium
	for package in $(FRONT_ENDS); do npm --prefix $$package run --silent test || exit; done

lint-front-ends: $(FRONT_END_TOOLS)
	for package in $(FRONT_ENDS); do npm --prefix $$package run --silent lint || exit; done

# npm's own mark would not tell a whole install from one of a single app.
examples/apps/node_modules/.whole: examples/apps/package-lock.json
	npm --prefix examples/apps ci --include=dev --no-audit --no-fund
	touch $@

$(SQLC):
	GOBIN=$(@D) go install github.com/sqlc-dev/sqlc/cmd/sqlc@$(SQLC_VERSION)

$(LINT):
	GOBIN=$(@D) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)
