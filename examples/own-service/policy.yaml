version: 1
default_role: MEMBER
permissions: [notes.read, notes.add, notes.edit]

resources:
  folder: {creator: FOLDER_OWNER, under: [org, folder]}

roles:
  ADMIN:
    scope: platform
    level: 10
    cascades: true
    inherits: [MEMBER, ORG_OWNER]
  MEMBER:
    scope: platform
    level: 1
    permissions: [orgs.create]

  # An owner's role cascades, so it reaches into every folder. A member's does not.
  ORG_OWNER:
    scope: org
    level: 2
    cascades: true
    keep_one: true
    inherits: [ORG_MEMBER]
    permissions: [roles.manage, members.manage, invites.manage, notes.edit]
  ORG_MEMBER:
    scope: org
    level: 1
    permissions: [resources.create, notes.read, notes.add, notes.edit:own]

  FOLDER_OWNER:
    scope: folder
    level: 2
    cascades: true
    inherits: [FOLDER_READER]
    permissions: [roles.manage, resources.create, notes.add, notes.edit]
  FOLDER_READER:
    scope: folder
    level: 1
    cascades: true
    permissions: [notes.read]
