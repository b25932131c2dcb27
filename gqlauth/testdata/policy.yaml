version: 1
default_role: MEMBER
guests: true
permissions: [notes.read, notes.write, notes.edit, billing.manage, files.read, files.write]

resources:
  folder: {}

roles:
  ADMIN: {scope: platform, level: 10, cascades: true, permissions: [notes.read, notes.write, files.read]}
  MEMBER: {scope: platform, level: 1}

  ORG_ADMIN: {scope: org, level: 3, cascades: true, inherits: [MANAGER], permissions: [roles.manage, billing.manage, files.read, files.write]}
  MANAGER: {scope: org, level: 2, inherits: [ORG_MEMBER], permissions: [notes.edit]}
  ORG_MEMBER: {scope: org, level: 1, permissions: [notes.read, notes.write, "notes.edit:own"]}

  FOLDER_EDIT: {scope: folder, level: 2, cascades: true, inherits: [FOLDER_VIEW], permissions: [files.write]}
  FOLDER_VIEW: {scope: folder, level: 1, cascades: true, permissions: [files.read]}
