# The place for a B2B product to start: workspaces (the orgs) whose people see each other, with projects, guests,
# groups, roles of their own and service accounts.
version: 1
default_role: MEMBER
# A project's lead can invite anyone to it, by address. An outsider becomes a guest, and sees only what is shared with them.
guests: true
groups: true
permissions: [billing.manage, projects.read, projects.write]
permission_labels:
  billing.manage: {label: Manage billing, description: Change the plan and the payment details.}
  projects.read: {label: View projects, description: Open a project and read what is in it.}
  projects.write: {label: Edit projects, description: Change what is in a project.}
# What a workspace may add to one of the roles below, to make a role of its own.
custom_roles:
  permissions: [billing.manage, org.manage, audit.read, projects.write]

resources:
  project: {creator: PROJECT_LEAD, under: [org]}

roles:
  # Your own staff. Their roles reach into every workspace, its projects included, and they are members of none.
  OWNER:
    label: Owner
    scope: platform
    level: 15
    inherits: [ADMIN]
    cascades: true
    exclusive: true
    keep_one: true
    permissions: [org.delete]
    view_as: [ADMIN, MEMBER, WORKSPACE_OWNER, WORKSPACE_ADMIN, WORKSPACE_MEMBER]
  ADMIN:
    label: Admin
    scope: platform
    level: 10
    cascades: true
    exclusive: true
    permissions: [roles.manage, members.manage, members.read, invites.manage, keys.manage, groups.manage, roles.define,
                  orgs.create, org.manage, resources.create, audit.read, billing.manage, projects.read, projects.write]
    view_as: [MEMBER, WORKSPACE_OWNER, WORKSPACE_ADMIN, WORKSPACE_MEMBER]

  # Everyone who signs up.
  MEMBER:
    label: Member
    scope: platform
    level: 1
    permissions: [orgs.create]

  # Roles in a workspace. Owners and admins reach all its projects, and a member those that are shared with them.
  WORKSPACE_OWNER:
    label: Workspace owner
    scope: org
    level: 3
    aliases: [ORG_OWNER]
    inherits: [WORKSPACE_ADMIN]
    cascades: true
    keep_one: true
    manages_peers: true     # there may be several, and they make and remove each other
    permissions: [org.delete, billing.manage]
    view_as: [WORKSPACE_ADMIN, WORKSPACE_MEMBER]
  WORKSPACE_ADMIN:
    label: Workspace admin
    scope: org
    level: 2
    aliases: [ORG_ADMIN]
    inherits: [WORKSPACE_MEMBER]
    cascades: true          # only owners make admins; add appoints_peers to let admins do so too
    permissions: [roles.manage, members.manage, invites.manage, keys.manage, groups.manage, roles.define,
                  org.manage, audit.read, projects.read, projects.write]
    view_as: [WORKSPACE_MEMBER]
  WORKSPACE_MEMBER:
    label: Workspace member
    scope: org
    level: 1
    permissions: [members.read, resources.create]   # they see all their colleagues, and lead the projects that they make

  # Shares, which members and guests can hold.
  PROJECT_LEAD:   {label: Project lead, scope: project, level: 3, appoints_peers: true, inherits: [PROJECT_EDITOR],
                   permissions: [roles.manage]}
  PROJECT_EDITOR: {label: Can edit, scope: project, level: 2, inherits: [PROJECT_VIEWER], permissions: [projects.write]}
  PROJECT_VIEWER: {label: Can view, scope: project, level: 1, permissions: [projects.read]}

home: /projects
sign_in: /sign-in

routes:
  - {path: /, public: true}
  - {path: /sign-in/*, public: true}
  - {path: /projects/*, min: MEMBER}
  - {path: /people/*, permission: members.read, redirect: home}
  - {path: /settings/*, permission: org.manage, redirect: home}
  - {path: /billing/*, permission: billing.manage, redirect: home}
  - {path: /admin/*, min: ADMIN, redirect: home}

nav:
  - {label: Projects, href: /projects, icon: folder}
  - {label: People, href: /people, icon: users}
  - {label: Settings, href: /settings, icon: settings}
  - {label: Billing, href: /billing, icon: credit-card}
  - {label: Admin, href: /admin, icon: shield}

accept:
  - finding: way-up:ADMIN
    permissions: [org.delete]
    reason: Staff appoint a workspace's owners, so that one that lost its owner can get another. Each appointment is audited.
