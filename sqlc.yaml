version: "2"
sql:
  # An adopter's own statements. These are all that their resolvers are handed.
  - engine: postgresql
    schema: [queries/lintel/schema.sql, migrations, migrations/app]
    queries: queries
    gen:
      go: &go
        package: db
        out: internal/store/db
        sql_package: pgx/v5
        emit_pointers_for_null_types: true
        omit_unused_structs: true
        omit_sqlc_version: true
        query_parameter_limit: 3
        initialisms: [id, url]
        rename:
          clerk_ids: ClerkIDs
          group_ids: GroupIDs
          only_ids: OnlyIDs
          opens_authzen: OpensAuthZEN
          org_ids: OrgIDs
          resource_ids: ResourceIDs
          lintel_audit_event: AuditEvent
          lintel_custom_role: CustomRole
          lintel_deleted_resource: DeletedResource
          lintel_group: Group
          lintel_invitation: Invitation
          lintel_key_state: Key
          lintel_live_grant: Grant
          lintel_org: Org
          lintel_person: Person
          lintel_policy: Policy
          lintel_resource: Resource
        overrides:
          - {db_type: uuid, go_type: github.com/google/uuid.UUID}
          - {db_type: uuid, nullable: true, go_type: {import: github.com/google/uuid, type: UUID, pointer: true}}
          - {db_type: timestamptz, go_type: time.Time}
          - {db_type: timestamptz, nullable: true, go_type: {import: time, type: Time, pointer: true}}
          - {db_type: pg_catalog.int4, go_type: int}

  # Lintel's reads.
  - engine: postgresql
    schema: [queries/lintel/schema.sql, migrations]
    queries: queries/lintel/read
    gen:
      go: {<<: *go, package: read, out: internal/store/read}

  # Lintel's writes. Go lets only internal/ledger import this package.
  - engine: postgresql
    schema: [queries/lintel/schema.sql, migrations]
    queries: queries/lintel/write
    gen:
      go: {<<: *go, package: write, out: internal/ledger/internal/write}

  # The feed's own: numbering events, and webhooks. They write no grant, membership or event.
  - engine: postgresql
    schema: [queries/lintel/schema.sql, migrations]
    queries: queries/lintel/feed
    gen:
      go: {<<: *go, package: feeddb, out: internal/feed/internal/feeddb}
