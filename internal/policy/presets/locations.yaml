# Global and per-site roles. A user may hold several, and there are no orgs.
version: 1
default_role: USER
multiple_roles: true

sessions:
  revoke_on_role_change: true

resources:
  # Any id names a location, so there is no need to register yours.
  location: {implicit: true}

roles:
  ADMIN:
    scope: platform
    level: 4
    superrole: true
    cascades: true
    keep_one: true
    manages_peers: true
    view_as: [STAFF, PARTNER, USER]
  # Held on the platform, it applies at every location.
  STAFF:
    scope: [platform, location]
    level: 3
    cascades: true
  PARTNER:
    scope: platform
    level: 2
  USER:
    scope: platform
    level: 1

routes:
  - {path: /, public: true}
  - {path: /account/*, signed_in: true, redirect: /}
  - {path: /staff/*, any: [STAFF], anywhere: true, redirect: /account}
  - {path: /partner/*, any: [PARTNER], redirect: /account}
  - {path: /admin/*, min: ADMIN, redirect: /account}

nav:
  - {label: Account, href: /account, icon: user}
  - {label: Staff, href: /staff, icon: map-pin}
  - {label: Partner, href: /partner, icon: handshake}
  - {label: Admin, href: /admin, icon: shield}
