version: "2"

run:
  build-tags: [conformance, tools]

linters:
  default: standard
  enable: [bodyclose, errorlint, gocritic, gosec, misspell, nilerr, noctx, nolintlint, revive, unconvert, unparam]
  settings:
    errcheck:
      # Closing what was only read, or what is being given up on, has nothing to report.
      exclude-functions:
        - (io.Closer).Close
        - (io.ReadCloser).Close
        - (net.Listener).Close
        - (*os.File).Close
        - (*database/sql.DB).Close
        - (*github.com/jackc/pgx/v5.Conn).Close
    nolintlint:
      require-explanation: true
      require-specific: true
    staticcheck:
      dot-import-whitelist: [github.com/lintel-authz/lintel/internal/testkit]
  exclusions:
    generated: strict
    rules:
      # Tests read as stories, so they use the fixture kit's words with no prefix.
      - {path: _test\.go, linters: [revive], text: dot-imports}
      # gqlgen writes these files' frames.
      - {path: \.resolvers\.go, linters: [revive], text: exported}
      # Tests start programs and read files that they made themselves.
      - {path: '_test\.go|internal/testkit/', linters: [gosec]}

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/lintel-authz/lintel]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
