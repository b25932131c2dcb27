# What the default preset must do. Run it with: lintel policy test default examples/cases.yaml
orgs: [acme, globex]

resources:
  plans: {kind: folder, under: acme}
  drafts: {kind: folder, under: plans}

people:
  olga: {roles: {platform: OWNER}}
  adam: {roles: {platform: ADMIN}}
  oona: {roles: {acme: ORG_OWNER}}
  arne: {roles: {acme: ORG_ADMIN}}
  mia: {roles: {acme: MANAGER, globex: ORG_MEMBER, plans: FOLDER_ADMIN}}
  max: {roles: {acme: ORG_MEMBER, plans: FOLDER_VIEW}}
  fred: {roles: {acme: ORG_MEMBER, drafts: FOLDER_OWNER}}
  sue: {roles: {acme: MANAGER}, suspended_in: [acme]}
  zoë: {}

cases:
  # Decisions
  - {as: olga, can: org.delete, at: acme, expect: allow}
  - {as: adam, can: billing.manage, at: acme, expect: deny}
  - {as: arne, can: org.manage, at: acme, expect: allow}
  - {as: arne, can: audit.read, at: globex, expect: deny}
  - {as: sue, can: members.manage, at: acme, expect: deny}
  - {as: zoë, can: orgs.create, expect: allow}
  - name: a share holds for the folders inside
    as: max
    can: files.read
    at: drafts
    expect: allow
  - {as: max, can: files.write, at: drafts, expect: deny}
  - {as: fred, can: resources.create, at: drafts, expect: allow}

  # Routes. With no `as`, the visitor is signed out.
  - {route: /, expect: allow}
  - {route: /home, expect: deny, redirect: none}
  - {as: mia, org: acme, route: /reports/2027, expect: allow}
  - {as: mia, org: globex, route: /reports/2027, expect: deny, redirect: /home}

  # Nav
  - {as: arne, nav: [Home, Team, Reports], home: /home}
  - {as: adam, view_as: ORG_MEMBER, nav: [Home]}

  # Role changes. None of them lasts beyond its case.
  - {as: arne, change_role: max, role: MANAGER, at: acme, expect: allow}
  - {as: mia, change_role: max, role: MANAGER, at: acme, expect: deny, reason: CEILING}
  - {as: mia, change_role: max, role: FOLDER_EDIT, at: plans, expect: allow}
  - {as: adam, revoke_role: oona, role: ORG_OWNER, at: acme, expect: deny, reason: LAST_OWNER}
  - {as: mia, invite: zoë, role: ORG_MEMBER, at: acme, expect: allow}
  - {as: mia, invite: adam, role: ORG_MEMBER, at: acme, expect: deny, reason: PLATFORM_STAFF}
