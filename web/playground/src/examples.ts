import { type Cast, sample } from "./cast";

const json = (value: object) => JSON.stringify(value, null, 2);

/** The Ceiling example for a policy whose admins can give every role. */
function hiddenPersonTab({ junior, allowed }: Cast) {
  const query = `# Meant to fail, with the reason CEILING:
# the caller may not see ${sample.name}.
# Run as ${junior.email}.
query Ceiling($id: ID!) {
  user(id: $id) {
    email
  }
}
`;
  return { query, variables: json({ id: allowed.userId }) };
}

/** The tabs that the playground opens with. With no cast, ids and roles are left for the reader to fill in. */
export function exampleTabs(cast: Cast | null): { query: string; variables?: string }[] {
  const blank = { userId: "", role: "" };
  const whom = cast
    ? `# The variables are about ${sample.name}.\n# Run as ${cast.actor.email}.`
    : "# Fill in the variables. To find them, run\n# { users { nodes { id assignableRoles } } }";
  return [
    {
      query: `# Who is calling, and what their app shows.
# Run it with the button, or Ctrl-Enter.
query Viewer {
  viewer {
    user {
      name
      email
    }
    role
    activeOrg {
      name
    }
    nav {
      label
      href
    }
    permissions
  }
}
`,
    },
    {
      query: `# You must outrank the person and the role.
${whom}
mutation ChangeRole($input: ChangeRoleInput!) {
  changeRole(input: $input) {
    user {
      name
    }
    previousRole
    role
  }
}
`,
      variables: json({ input: { ...(cast?.allowed ?? blank), reason: "Trying the playground" } }),
    },
    {
      query: `# Changes what is shown, not what is allowed.
# It sets a cookie, which null clears.
mutation ViewAs($role: RoleKey) {
  viewAs(role: $role) {
    role
    effectiveRole
    isViewingAs
    availableRoles
    nav {
      label
    }
  }
}
`,
      variables: json({ role: cast?.preview ?? null }),
    },
    cast && !cast.tooHigh ? hiddenPersonTab(cast) : {
      query: `# Meant to fail, with the reason CEILING:
# the role is not below the caller's own.
${whom}
mutation Ceiling($input: ChangeRoleInput!) {
  changeRole(input: $input) {
    role
  }
}
`,
      variables: json({ input: cast?.tooHigh ?? blank }),
    },
    {
      query: `# Answers now, and when your rights change.
# Run it, then change them in the console.
subscription Live {
  viewerChanged {
    user {
      name
    }
    role
    nav {
      label
    }
  }
}
`,
    },
  ];
}
