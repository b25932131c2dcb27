# Every member opens tickets, and managers triage them.
version: 1
default_role: MEMBER
permissions: [tickets.open, tickets.triage]

roles:
  OWNER: {scope: platform, level: 15, inherits: [ADMIN], cascades: true, exclusive: true, keep_one: true}
  ADMIN: {scope: platform, level: 10, cascades: true, exclusive: true,
          permissions: [roles.manage, members.manage, orgs.create, audit.read, tickets.triage]}
  MEMBER: {scope: platform, level: 1, permissions: [orgs.create]}
  ORG_OWNER: {scope: org, level: 4, inherits: [ORG_ADMIN], keep_one: true, permissions: [org.delete]}
  ORG_ADMIN: {scope: org, level: 3, inherits: [MANAGER], permissions: [org.manage, audit.read], view_as: [ORG_MEMBER]}
  MANAGER: {scope: org, level: 2, inherits: [ORG_MEMBER],
            permissions: [roles.manage, members.manage, invites.manage, tickets.triage]}
  ORG_MEMBER: {scope: org, level: 1, permissions: [tickets.open]}
