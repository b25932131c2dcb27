# Platform staff, customer orgs with four roles, and folders that can be shared.
version: 1
default_role: MEMBER
multiple_roles: false
permissions: [reports.read, billing.manage, files.read, files.write]

resources:
  folder: {creator: FOLDER_OWNER}

roles:
  # Your own staff. Their roles reach into every org, and they are members of none.
  OWNER:
    label: Owner
    scope: platform
    level: 15
    inherits: [ADMIN]
    cascades: true
    exclusive: true
    keep_one: true
    permissions: [org.manage, org.delete, billing.manage, files.write]
    view_as: [ADMIN, MEMBER, ORG_OWNER, ORG_ADMIN, MANAGER, ORG_MEMBER]
  ADMIN:
    label: Admin
    scope: platform
    level: 10
    cascades: true
    exclusive: true
    permissions: [roles.manage, members.manage, invites.manage, orgs.create, resources.create,
                  audit.read, reports.read, files.read]
    view_as: [MEMBER, ORG_OWNER, ORG_ADMIN, MANAGER, ORG_MEMBER]

  # Everyone who signs up.
  MEMBER:
    label: Member
    scope: platform
    level: 1
    permissions: [orgs.create]

  # Roles in an org. Only the two that cascade reach into its folders.
  ORG_OWNER:
    label: Org owner
    scope: org
    level: 4
    inherits: [ORG_ADMIN]
    cascades: true
    keep_one: true
    permissions: [org.delete, billing.manage]
    view_as: [ORG_ADMIN, MANAGER, ORG_MEMBER]
  ORG_ADMIN:
    label: Org admin
    scope: org
    level: 3
    inherits: [MANAGER]
    cascades: true
    permissions: [org.manage, audit.read, files.read, files.write]
    view_as: [MANAGER, ORG_MEMBER]
  MANAGER:
    label: Manager
    scope: org
    level: 2
    inherits: [ORG_MEMBER]
    permissions: [roles.manage, members.manage, invites.manage, reports.read]
  ORG_MEMBER:
    label: Org member
    scope: org
    level: 1
    permissions: [resources.create]

  # Shares. Each holds for the folders inside too.
  FOLDER_OWNER: {label: Folder owner, scope: folder, level: 4, cascades: true, inherits: [FOLDER_ADMIN]}
  FOLDER_ADMIN: {label: Can manage, scope: folder, level: 3, cascades: true, inherits: [FOLDER_EDIT],
                 permissions: [roles.manage]}
  FOLDER_EDIT:  {label: Can edit, scope: folder, level: 2, cascades: true, inherits: [FOLDER_VIEW],
                 permissions: [files.write, resources.create]}
  FOLDER_VIEW:  {label: Can view, scope: folder, level: 1, cascades: true, permissions: [files.read]}

routes:
  - {path: /, public: true}
  - {path: /home/*, min: MEMBER}
  - {path: /team/*, any: [OWNER, ADMIN, ORG_OWNER, ORG_ADMIN, MANAGER], redirect: /home}
  - {path: /reports/*, permission: reports.read, redirect: /home}
  - {path: /admin/*, min: ADMIN, redirect: /home}

nav:
  - {label: Home, href: /home}
  - {label: Team, href: /team}
  - {label: Reports, href: /reports}
  - {label: Admin, href: /admin}

accept:
  - finding: way-up:ADMIN
    permissions: [org.manage, org.delete, billing.manage, files.write]
    reason: Staff appoint an org's owners, so that an org that lost its owner can get another. Each appointment is audited.
