schema: [schema.graphqls, ../../directives.graphqls]
exec: {package: notes, filename: generated.go}
federation: {package: notes, filename: federation.go}
model: {package: notes, filename: models_gen.go}
omit_gqlgen_version_in_file_notice: true
omit_complexity: true
skip_mod_tidy: true

models:
  Node: {model: github.com/lintel-authz/lintel/gqlauth/internal/notes.Node}
  Hit: {model: github.com/lintel-authz/lintel/gqlauth/internal/notes.Hit}
  Note: {model: github.com/lintel-authz/lintel/gqlauth/internal/notes.Note}
  Task: {model: github.com/lintel-authz/lintel/gqlauth/internal/notes.Task}
  Folder: {model: github.com/lintel-authz/lintel/gqlauth/internal/notes.Folder}
  Invoice: {model: github.com/lintel-authz/lintel/gqlauth/internal/notes.Bill}
  Receipt: {model: github.com/lintel-authz/lintel/gqlauth/internal/notes.Slip}
  Number: {model: github.com/99designs/gqlgen/graphql.IntID}
  ID: {model: [github.com/99designs/gqlgen/graphql.ID, github.com/99designs/gqlgen/graphql.UUID]}

directives:
  public: {skip_runtime: true}
  open: {skip_runtime: true}
  signedIn: {skip_runtime: true}
  hasRole: {skip_runtime: true}
  orgRole: {skip_runtime: true}
  can: {skip_runtime: true}
  scope: {skip_runtime: true}
  owner: {skip_runtime: true}
