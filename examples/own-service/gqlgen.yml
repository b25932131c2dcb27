schema: [graph/*.graphqls]

exec: {package: graph, filename: graph/generated.go}
model: {package: graph, filename: graph/models_gen.go}
resolver: {package: graph, layout: follow-schema, dir: graph, omit_template_comment: true}

omit_gqlgen_version_in_file_notice: true
skip_mod_tidy: true

models:
  Node: {model: example.com/own-service/notes.Node}
  Note: {model: example.com/own-service/notes.Note}

# gqlauth enforces these, so they need no Go code.
directives:
  public: {skip_runtime: true}
  open: {skip_runtime: true}
  signedIn: {skip_runtime: true}
  hasRole: {skip_runtime: true}
  orgRole: {skip_runtime: true}
  can: {skip_runtime: true}
  scope: {skip_runtime: true}
  owner: {skip_runtime: true}
