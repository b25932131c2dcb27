# What the workspace preset must do with groups, a workspace's own roles and roles that end.
# Run it with: lintel policy test workspace internal/policy/presets/cases/workspace.yaml
orgs: [acme, globex]
resources:
  apollo: {kind: project, under: acme}
  handbook: {kind: project, under: acme}

custom_roles:
  acme:
    custom:accountant: {base: WORKSPACE_MEMBER, permissions: [billing.manage]}
    custom:auditor: {base: WORKSPACE_MEMBER, permissions: [audit.read]}

people:
  olga: {roles: {acme: WORKSPACE_OWNER}}
  adam: {roles: {acme: WORKSPACE_ADMIN}}
  lena: {roles: {acme: WORKSPACE_MEMBER, apollo: PROJECT_LEAD}}
  mo: {roles: {acme: WORKSPACE_MEMBER}}
  bea: {roles: {acme: WORKSPACE_MEMBER}}
  ivan: {roles: {acme: WORKSPACE_MEMBER}}
  cora: {roles: {acme: custom:accountant}}
  # Tess covers for Adam until June. Carl's contract, and so his membership, ends then.
  tess: {roles: {acme: [WORKSPACE_MEMBER, {role: WORKSPACE_ADMIN, until: 2030-06-01}]}}
  carl: {roles: {acme: {role: WORKSPACE_MEMBER, until: 2030-06-01}, apollo: PROJECT_VIEWER}}
  gus: {roles: {apollo: PROJECT_VIEWER}, guest_of: [acme]}
  rita: {roles: {globex: WORKSPACE_OWNER}}

groups:
  everyone@acme: {roles: {handbook: PROJECT_VIEWER}}
  engineering: {under: acme, roles: {apollo: PROJECT_EDITOR}}
  backend: {under: engineering, members: [bea, carl]}
  it: {under: acme, members: [ivan], roles: {acme: WORKSPACE_ADMIN}}
  finance: {under: acme, roles: {acme: custom:accountant}}
  review: {under: acme, members: [mo], roles: {acme: {role: custom:auditor, until: 2030-03-01}}}

cases:
  # What groups give.
  - {name: a group has the roles of the one above it, as: bea, can: projects.write, at: apollo, expect: allow}
  - {as: mo, can: projects.write, at: apollo, expect: deny}
  - {name: Everyone is every member, as: mo, can: projects.read, at: handbook, expect: allow}
  - {name: a guest is not in Everyone, as: gus, can: projects.read, at: handbook, expect: deny}
  - {as: ivan, route: /settings, expect: allow}
  - {name: a group's role counts in rank, as: adam, change_role: ivan, role: custom:auditor, at: acme, expect: deny, reason: CEILING}

  # Who may change them.
  - {as: adam, create_group: frontend, at: acme, under: engineering, expect: allow}
  - {as: mo, create_group: frontend, at: acme, expect: deny}
  - {as: adam, rename_group: it, expect: deny, reason: CEILING}
  - {as: adam, add_to_group: mo, group: backend, expect: allow}
  - {name: adding someone is giving the group's roles, as: adam, add_to_group: mo, group: it, expect: deny, reason: CEILING}
  - {as: olga, add_to_group: gus, group: backend, expect: deny, reason: GUEST}
  - {as: adam, remove_from_group: bea, group: backend, expect: allow}
  - {as: adam, remove_from_group: ivan, group: it, expect: deny, reason: CEILING}
  - {as: adam, move_group: backend, under: it, expect: deny, reason: CEILING}
  - {as: olga, move_group: backend, under: it, expect: allow}
  - {as: olga, move_group: engineering, under: backend, expect: deny, reason: CYCLE}
  - {as: adam, delete_group: engineering, expect: allow}
  - {as: adam, delete_group: it, expect: deny, reason: CEILING}
  - {as: lena, grant_group_role: everyone@acme, role: PROJECT_VIEWER, at: apollo, expect: allow}
  - {name: no group is an owner, as: olga, grant_group_role: it, role: WORKSPACE_OWNER, at: acme, expect: deny}
  - {as: lena, revoke_group_role: engineering, role: PROJECT_EDITOR, at: apollo, expect: allow}
  - {as: adam, revoke_group_role: it, role: WORKSPACE_ADMIN, at: acme, expect: deny, reason: CEILING}

  # A workspace's own roles. Whoever defines or gives one must hold what it adds, and only owners have billing.manage.
  - {as: cora, nav: [Projects, People, Billing]}
  - {as: cora, can: billing.manage, at: globex, expect: deny}
  - {as: olga, create_role: custom:buyer, at: acme, base: WORKSPACE_MEMBER, permissions: [billing.manage], expect: allow}
  - {as: adam, create_role: custom:buyer, at: acme, base: WORKSPACE_MEMBER, permissions: [billing.manage], expect: deny, reason: CEILING}
  - {as: olga, create_role: custom:closer, at: acme, base: WORKSPACE_MEMBER, permissions: [org.delete], expect: deny}
  - {as: olga, change_role: mo, role: custom:accountant, at: acme, expect: allow}
  - {as: adam, change_role: mo, role: custom:accountant, at: acme, expect: deny, reason: CEILING}
  - {as: adam, invite: rita, role: custom:accountant, at: acme, expect: deny, reason: CEILING}
  - {as: adam, add_to_group: mo, group: finance, expect: deny, reason: CEILING}
  - {as: adam, update_role: custom:auditor, at: acme, permissions: [audit.read, projects.write], expect: allow}
  - {as: adam, update_role: custom:auditor, at: acme, permissions: [billing.manage], expect: deny, reason: CEILING}
  - {as: olga, delete_role: custom:accountant, at: acme, expect: deny, reason: IN_USE}
  - {as: olga, delete_role: custom:accountant, at: acme, move_to: WORKSPACE_MEMBER, expect: allow}

  # Roles that end. A case with no `when` is asked before any of them does.
  - {as: tess, can: org.manage, at: acme, when: "2030-05-31T23:59:59Z", expect: allow}
  - {as: tess, can: org.manage, at: acme, when: 2030-06-01, expect: deny}
  - {as: mo, can: audit.read, at: acme, expect: allow}
  - {as: mo, can: audit.read, at: acme, when: 2030-03-01, expect: deny}
  - {as: carl, can: projects.write, at: apollo, expect: allow}
  - {name: shares and groups end with the membership, as: carl, can: projects.read, at: apollo, when: 2030-06-01, expect: deny}
  - {as: olga, grant_role: mo, role: WORKSPACE_ADMIN, at: acme, until: 2030-07-01, expect: allow}
  - {name: nobody keeps a right by joining a group, as: tess, add_to_group: tess, group: engineering, expect: deny, reason: SELF}
  - {as: tess, grant_group_role: everyone@acme, role: PROJECT_EDITOR, at: apollo, until: 2030-06-01, expect: allow}
  - {as: tess, grant_group_role: everyone@acme, role: PROJECT_EDITOR, at: apollo, until: 2030-06-02, expect: deny, reason: SELF}
