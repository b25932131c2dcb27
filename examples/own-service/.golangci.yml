version: "2"

linters:
  default: standard
  enable: [bodyclose, errorlint, gocritic, gosec, misspell, nilerr, noctx, nolintlint, revive, unconvert, unparam]
  exclusions:
    generated: strict
    presets: [std-error-handling]
    rules:
      # gqlgen writes the resolvers' signatures.
      - {path: \.resolvers\.go, linters: [revive], text: exported|unused-parameter}
      # Tests start programs with arguments that they made themselves.
      - {path: _test\.go, linters: [gosec]}

formatters:
  enable: [gofmt, goimports]
