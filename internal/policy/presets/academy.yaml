# Three layers: a ladder on the platform, agencies (the orgs), and folders that can be shared.
version: 1
default_role: LEARNER
max_orgs_per_user: 1
guests: true            # a folder's admin can invite anyone to it, by address
permissions: [billing.manage, files.read, files.write]

resources:
  folder: {creator: FOLDER_OWNER}

invitations:
  strangers: false      # only people who have an account, so a refusal can say why
  org_owners: false
  ineligible: [LEARNER]

roles:
  ADMIN:
    scope: platform
    level: 5
    cascades: true
    exclusive: true
    keep_one: true
    manages_peers: true
    home: /admin
    permissions: [roles.manage, members.manage, invites.manage, orgs.create, org.manage, org.delete,
                  resources.create, audit.read]
    view_as: [AGENCY, CREATOR, REVIEWER, LEARNER]
  AGENCY:
    scope: platform
    level: 4
    retired: true
  CREATOR:
    scope: platform
    level: 3
    home: /creator
    permissions: [orgs.create, resources.create]
    view_as: [REVIEWER, LEARNER]
  REVIEWER:
    scope: platform
    level: 2
    home: /reviewer
    view_as: [LEARNER]
  LEARNER:
    scope: platform
    level: 1
    home: /learner

  AGENCY_OWNER:
    scope: org
    level: 4
    aliases: [ORG_OWNER]
    cascades: true
    keep_one: true
    only_one: true
    permissions: [roles.manage, members.manage, invites.manage, org.manage, org.delete, billing.manage,
                  resources.create, audit.read]
  # Move its holders with `lintel policy apply FILE --move AGENCY_ADMIN=AGENCY_CREATOR`.
  AGENCY_ADMIN:
    scope: org
    level: 3
    retired: true
  AGENCY_CREATOR:
    scope: org
    level: 2
    requires: [CREATOR]
    permissions: [resources.create]
  AGENCY_REVIEWER:
    scope: org
    level: 1
    requires: [REVIEWER, CREATOR]

  FOLDER_OWNER: {label: Folder owner, scope: folder, level: 4, cascades: true, inherits: [FOLDER_ADMIN]}
  FOLDER_ADMIN: {label: Can share, scope: folder, level: 3, cascades: true, inherits: [FOLDER_EDIT],
                 permissions: [roles.manage]}
  FOLDER_EDIT:  {label: Can edit, scope: folder, level: 2, cascades: true, inherits: [FOLDER_VIEW],
                 permissions: [files.write, resources.create]}
  FOLDER_VIEW:  {label: Can view, scope: folder, level: 1, cascades: true, permissions: [files.read]}

sign_in: /sign-in

# A dashboard opens for its role and those above, so that previews work.
routes:
  - {path: /sign-in/*, public: true}
  - {path: /admin/*, min: ADMIN, redirect: home}
  - {path: /creator/*, min: CREATOR, redirect: home}
  - {path: /reviewer/*, min: REVIEWER, redirect: home}
  - {path: /learner/*, min: LEARNER, redirect: home}
  - {path: /agency/*, any: [ADMIN, AGENCY_OWNER, AGENCY_CREATOR, AGENCY_REVIEWER], redirect: home}

# Nav shows each role its own dashboard only.
nav:
  - {label: Admin, href: /admin, icon: shield}
  - {label: Creator, href: /creator, icon: pencil, any: [CREATOR]}
  - {label: Reviewer, href: /reviewer, icon: clipboard-check, any: [REVIEWER]}
  - {label: Learner, href: /learner, icon: graduation-cap, any: [LEARNER]}
  - {label: Agency, href: /agency, icon: building, any: [AGENCY_OWNER, AGENCY_CREATOR, AGENCY_REVIEWER]}

accept:
  - finding: way-up:ADMIN
    permissions: [billing.manage, files.read, files.write]
    reason: An admin replaces lost owners of agencies and folders, and has no need of their bills or files.
  - finding: way-up:AGENCY_OWNER
    permissions: [files.read, files.write]
    reason: An owner decides who in the team works on each folder, and opens only those that are shared with them.
  - finding: dead-preview:AGENCY
    reason: The role is retired and opens nothing. The preview shows an admin what its last holders see.
