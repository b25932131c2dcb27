# The policy of the random worlds. model.fga says the same to OpenFGA.
version: 1
default_role: MEMBER
groups: true
permissions: [reports.read, files.read, files.comment, files.write]

resources:
  folder: {creator: FOLDER_OWNER}

roles:
  ADMIN:
    scope: platform
    level: 10
    cascades: true
    permissions: [orgs.create, roles.manage, members.manage, groups.manage, resources.create,
                  reports.read, files.read, files.comment, files.write]
  MEMBER: {scope: platform, level: 1, permissions: [orgs.create]}

  ORG_OWNER: {scope: org, level: 4, cascades: true, keep_one: true, inherits: [ORG_ADMIN],
              permissions: [roles.manage, members.manage, groups.manage, resources.create, files.comment, files.write]}
  ORG_ADMIN: {scope: org, level: 3, cascades: true, inherits: [MANAGER]}
  # A manager reads files in the org itself, and in none of its folders.
  MANAGER: {scope: org, level: 2, inherits: [ORG_MEMBER], permissions: [reports.read, files.read]}
  ORG_MEMBER: {scope: org, level: 1}

  FOLDER_OWNER: {scope: folder, level: 4, cascades: true, inherits: [FOLDER_EDIT], permissions: [roles.manage]}
  FOLDER_EDIT: {scope: folder, level: 3, cascades: true, inherits: [FOLDER_COMMENT], permissions: [files.write]}
  # The one share that does not hold for the folders inside.
  FOLDER_COMMENT: {scope: folder, level: 2, inherits: [FOLDER_VIEW], permissions: [files.comment]}
  FOLDER_VIEW: {scope: folder, level: 1, cascades: true, permissions: [files.read]}
