# A permission matrix. Rank brings no permissions: a designer outranks a sales rep and has no quotes.
# Each stored role can be held on the platform or in an org (a team account), and none cascades.
version: 1
default_role: MEMBER
permissions: [billing.manage, rules.manage, products.manage, designs.manage, assets.manage,
              quotes.manage, quotes.create, quotes.read, quotes.update, settings.manage]

roles:
  # Never stored or given: it comes with the session token, once a second factor is verified.
  SUPER_ADMIN:
    scope: platform
    level: 6
    superrole: true
    cascades: true
    claim: {path: app_metadata.role, value: super-admin, second_factor: true}
  OWNER:
    scope: [platform, org]
    level: 5
    aliases: [ORG_OWNER]
    inherits: [ADMIN]
    keep_one: [org]   # on the platform, a super admin may change anyone's role
    permissions: [roles.manage, orgs.create, org.manage, org.delete, audit.read]
  ADMIN:
    scope: [platform, org]
    level: 4
    aliases: [ORG_ADMIN]
    permissions: [billing.manage, members.manage, invites.manage, rules.manage, products.manage, designs.manage,
                  assets.manage, quotes.manage, quotes.create, quotes.read, quotes.update, settings.manage]
  DESIGNER:
    scope: [platform, org]
    level: 3
    permissions: [products.manage, designs.manage, assets.manage, settings.manage]
  SALES_REP:
    scope: [platform, org]
    level: 2
    permissions: [quotes.manage, "quotes.create:own", "quotes.read:own", "quotes.update:own", settings.manage]
  MEMBER:
    scope: [platform, org]
    level: 1
    permissions: ["quotes.create:own", "quotes.read:own", settings.manage]

home: /
sign_in: /auth/sign-in

routes:
  - {path: /, public: true}
  - {path: /auth/*, public: true}
  - {path: /builder/*, public: true}
  - {path: /home/*, min: SALES_REP, redirect: /, verify: /auth/verify}
  - {path: /home/products/*, permission: products.manage, redirect: /, verify: /auth/verify}
  - {path: /home/designs/*, permission: designs.manage, redirect: /, verify: /auth/verify}
  - {path: /home/assets/*, permission: assets.manage, redirect: /, verify: /auth/verify}
  - {path: /home/quotes/*, permission: quotes.manage, redirect: /, verify: /auth/verify}
  - {path: /home/settings/*, any: [OWNER, ADMIN, SALES_REP], redirect: /, verify: /auth/verify}
  - {path: /admin/*, min: SUPER_ADMIN, redirect: /, verify: /auth/verify}

nav:
  - {label: Home, href: /home, icon: house, min: DESIGNER}
  - {label: Products, href: /home/products, icon: package}
  - {label: Designs, href: /home/designs, icon: pen-tool}
  - label: Assets
    href: /home/assets
    icon: images
    children:
      - {label: Colors, href: /home/assets/colors}
      - {label: Palettes, href: /home/assets/palettes}
      - {label: Fonts, href: /home/assets/fonts}
      - {label: Graphics, href: /home/assets/graphics}
  - {label: Quotes, href: /home/quotes, icon: receipt}
  - {label: Settings, href: /home/settings, icon: settings}
  - {label: Accounts, href: /admin/accounts, icon: users}
  - label: Content
    icon: library
    min: SUPER_ADMIN
    children:
      - {label: Products, href: /home/products}
      - {label: Designs, href: /home/designs}
      - {label: Assets, href: /home/assets}
      - {label: Quotes, href: /home/quotes}
