schema:
  - schema.graphqls
  # An adopter's own. They must stay outside graph/: gqlgen would embed them from there, and a rule added
  # without `make generate` would then pass the check at start-up and never run.
  - schema/*.graphqls

exec:
  package: graph
  filename: graph/generated.go

model:
  package: graph
  filename: graph/models_gen.go

resolver:
  package: graph
  layout: follow-schema
  dir: graph
  filename_template: "{name}.resolvers.go"
  omit_template_comment: true

omit_root_models: true
omit_gqlgen_version_in_file_notice: true
skip_mod_tidy: true

directives:
  # These two ask nothing of the caller. The check at start-up reads them.
  public: {skip_runtime: true}
  open: {skip_runtime: true}

autobind:
  - github.com/lintel-authz/lintel/graph/model
  - github.com/lintel-authz/lintel/internal/directory
  - github.com/lintel-authz/lintel/internal/store/db

models:
  ID:
    model: [github.com/99designs/gqlgen/graphql.ID, github.com/lintel-authz/lintel/graph/model.UUID]
  Int:
    model: [github.com/99designs/gqlgen/graphql.Int]
  JSON: {model: github.com/99designs/gqlgen/graphql.Map}
  Time: {model: github.com/lintel-authz/lintel/graph/model.Time}
  RoleKey: {model: github.com/lintel-authz/lintel/graph/model.RoleKey}
  RoleMatch: {model: github.com/lintel-authz/lintel/graph/model.RoleMatch}
  Status: {model: github.com/lintel-authz/lintel/graph/model.Status}
  NavItem: {model: github.com/lintel-authz/lintel/internal/authz.NavItem}
  ResourceKind: {model: github.com/lintel-authz/lintel/internal/policy.Kind}
  User:
    model: github.com/lintel-authz/lintel/internal/directory.Person
    fields: {clerkId: {fieldName: IDInClerk}}
  UserKind: {model: github.com/lintel-authz/lintel/internal/directory.UserKind}
  MemberOrder: {model: github.com/lintel-authz/lintel/graph/model.MemberOrder}
  ApiKey: {model: github.com/lintel-authz/lintel/internal/directory.APIKey}
  NewApiKey: {model: github.com/lintel-authz/lintel/internal/directory.NewAPIKey}
  IssueApiKeyInput: {model: github.com/lintel-authz/lintel/internal/directory.IssueAPIKeyInput}
  ResourceRef: {model: github.com/lintel-authz/lintel/internal/rights.ResourceRef}
  ResourceRefValue: {model: github.com/lintel-authz/lintel/internal/rights.ResourceRef}
  Decision: {model: github.com/lintel-authz/lintel/internal/rights.Decision}
  InvitationStatus: {model: github.com/lintel-authz/lintel/internal/ledger.InvitationStatus}
  MembershipChange: {model: github.com/lintel-authz/lintel/internal/directory.MembershipChange}
  RevokeRoleInput: {model: github.com/lintel-authz/lintel/internal/directory.RoleInput}
  RemoveMemberInput: {model: github.com/lintel-authz/lintel/internal/directory.MemberInput}
  TransferOwnershipInput: {model: github.com/lintel-authz/lintel/internal/directory.MemberInput}
