# A Lintel policy: who may do what. docs/policy.md is the full reference.
#
#   Try it:    lintel dev --policy THIS_FILE
#   Check it:  lintel policy check THIS_FILE
#   Apply it:  lintel policy apply THIS_FILE
#
# default_role       What everyone gets when they first sign in.
# multiple_roles     true lets a user hold several standing roles at one scope.
# max_orgs_per_user  A limit on memberships.
# max_orgs_created   A limit on the orgs that one user makes. It is 1000 unless set.
# reserved_slugs     Slugs that no org may take, such as [new, settings].
# guests             true lets someone outside an org hold roles at its resources.
# groups             true gives orgs groups, which hold roles for their members. Give a role groups.manage too.
# custom_roles       {permissions: […]} lists what an org may add to one of your roles, to make its own.
#                    Give a role roles.define too.
# permissions        Your own, under any names. These are built in: roles.manage, members.manage,
#                    invites.manage, orgs.create, org.manage, org.delete, resources.create, audit.read.
#                    So are these, once a role names them: keys.manage (service accounts), members.read,
#                    groups.manage and roles.define.
# permission_labels  How people read a permission: {reports.read: {label: Read reports, description: …}}.
# resources          Your kinds of things to share, each with a `creator` role and what it hangs `under`.
#                    With `implicit: true` they hang under the platform and need no registering.
#                    With `managed: true` only your back end registers, moves and deletes them.
# invitations        days, strangers, org_owners, ineligible, and the `link` in their mail.
# sessions           revoke_on_role_change, and the mutations to `reverify` for.
#
# roles              Each needs a `scope` (platform, org or a kind of resource) and a `level` (higher is more).
#   permissions      `name:own` grants one on the user's own rows only.
#   inherits         Brings the permissions of other roles, and nothing else.
#   cascades         Applies at every scope below the one where it is held.
#   label            Text, or {en: …, es: …}.
#   view_as          The lower roles that a holder may preview.
#   keep_one         A scope never loses its last holder.  only_one: it never has two.
#   exclusive        Holders belong to no org.
#   appoints_peers   May give its own role.
#   manages_peers    May give its own role, and change, suspend or remove its other holders.
#   superrole        Passes every role, permission and route check.
#   retired          Holders keep the name. It grants nothing and cannot be given.
#   aliases          Other keys for it. The schema needs one platform role that is called ADMIN.
#
# routes             The most specific path wins, /x/* covers /x, and a path with no rule is refused.
#                    A rule is `public`, or any of `signed_in`, `min`, `any` and `permission`.
#                    `anywhere: true` counts roles in any org and at any resource.
#                    /w/:org/* is judged in the org whose slug or id the path has.
# nav                An item follows the rule of its href, and may narrow it with min, any or permission.
# accept             Findings of `lintel policy check` that you mean to have, each with its `reason`.

