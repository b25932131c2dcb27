# One ladder of platform roles, and no orgs. Each role has all that the one below has.
version: 1
default_role: CUSTOMER
permissions: [reports.read, settings.manage]

roles:
  # Owners come only from `lintel seed-owner`. Add `appoints_peers: true` to let an owner make another.
  OWNER:
    scope: platform
    level: 4
    inherits: [ADMIN]
    keep_one: true
    permissions: [settings.manage]
    view_as: [CUSTOMER, SOLVER, ADMIN]
  ADMIN:
    scope: platform
    level: 3
    inherits: [SOLVER]
    permissions: [roles.manage, members.manage, audit.read, reports.read]
    view_as: [CUSTOMER, SOLVER]
  SOLVER:
    scope: platform
    level: 2
    inherits: [CUSTOMER]
  CUSTOMER:
    scope: platform
    level: 1

routes:
  - {path: /, public: true}
  - {path: /dashboard/*, min: SOLVER, redirect: /}
  - {path: /admin/*, min: ADMIN, redirect: /}
  - {path: /admin/settings/*, min: OWNER, redirect: /admin}

nav:
  - {label: Dashboard, href: /dashboard, icon: gauge}
  - {label: Admin, href: /admin, icon: shield}
  - {label: Settings, href: /admin/settings, icon: settings}
