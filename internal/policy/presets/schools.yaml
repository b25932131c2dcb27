# Platform staff above a strict hierarchy in each school (the orgs), in English and Spanish.
version: 1
default_role: USER

roles:
  OWNER:
    label: {en: Owner, es: Propietario}
    scope: platform
    level: 15
    inherits: [PLATFORM_ADMIN]
    cascades: true
    exclusive: true
    keep_one: true
    permissions: [org.manage, org.delete]
    view_as: [PLATFORM_ADMIN, ORGANIZATION_ADMIN, MANAGER, COACH, TEACHER]
  PLATFORM_ADMIN:
    label: {en: Platform admin, es: Administrador de la plataforma}
    scope: platform
    level: 10
    aliases: [ADMIN]
    cascades: true
    exclusive: true
    permissions: [roles.manage, members.manage, invites.manage, orgs.create, audit.read]
    view_as: [ORGANIZATION_ADMIN, MANAGER, COACH, TEACHER]
  USER:
    label: {en: User, es: Usuario}
    scope: platform
    level: 1

  ORGANIZATION_ADMIN:
    label: {en: Organization admin, es: Administrador de la organización}
    scope: org
    level: 3
    aliases: [ORG_OWNER, ORG_ADMIN]
    inherits: [MANAGER]
    permissions: [org.manage, audit.read]
  MANAGER:
    label: {en: Manager, es: Gerente}
    scope: org
    level: 2
    permissions: [roles.manage, members.manage, invites.manage]
  COACH:
    label: {en: Coach, es: Asesor}
    scope: org
    level: 1
  TEACHER:
    label: {en: Teacher, es: Docente}
    scope: org
    level: 1

# Each role has its own part of the app, and no other.
routes:
  - {path: /, public: true}
  - {path: /platform/*, min: PLATFORM_ADMIN, redirect: home}
  - {path: /org-admin/*, any: [ORGANIZATION_ADMIN], redirect: home}
  - {path: /admin/*, any: [MANAGER], redirect: home}
  - {path: /inicio, any: [COACH, TEACHER], redirect: home}
  - {path: /libreria, any: [COACH, TEACHER], redirect: home}
  - {path: /mensajes, any: [COACH, TEACHER], redirect: home}

nav:
  - {label: {en: Platform, es: Plataforma}, href: /platform, icon: globe}
  - {label: {en: Organization, es: Organización}, href: /org-admin, icon: school}
  - {label: {en: Management, es: Gestión}, href: /admin, icon: users}
  - {label: {en: Home, es: Inicio}, href: /inicio, icon: house}
  - {label: {en: Library, es: Librería}, href: /libreria, icon: library}
  - {label: {en: Messages, es: Mensajes}, href: /mensajes, icon: mail}

accept:
  - finding: way-up:PLATFORM_ADMIN
    permissions: [org.manage]
    reason: A platform admin leaves a school's settings alone, but must be able to appoint whoever looks after them.
