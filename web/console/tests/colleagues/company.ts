import type { Lintel } from "../../../e2e/harness";

export interface Made { id: string }

/** Makes an org of the `workspace` preset for one test: Olga owns it, Adam is an admin, Mia is a member, and Lee leads its one project. */
export async function makeCompany(lintel: Lintel, name: string) {
  const address = (person: string) => `${person}@${name}.example.com`;
  const [owner, admin, lead, member] = [address("olga"), address("adam"), address("lee"), address("mia")];
  const { createOrg } = await lintel.ask<{ createOrg: Made }>(owner, "mutation($name: String!) { createOrg(input: {name: $name}) { id } }", { name });
  const orgId = createOrg.id;
  const project = { kind: "project", id: `${name}-launch` };

  /** Olga invites to the org or, in a project role, to the project. */
  async function invite(email: string, role: string) {
    const input = { orgId, email, role, resource: role.startsWith("PROJECT_") ? project : null };
    return (await lintel.ask<{ invite: Made }>(owner, "mutation($input: InviteInput!) { invite(input: $input) { id } }", { input })).invite.id;
  }
  async function admit(email: string, role: string) {
    await lintel.ask(email, "mutation($id: ID!) { acceptInvitation(id: $id) { role } }", { id: await invite(email, role) });
    return email;
  }

  await admit(admin, "WORKSPACE_ADMIN");
  await admit(lead, "WORKSPACE_MEMBER");
  await admit(member, "WORKSPACE_MEMBER");
  await lintel.ask(lead, "mutation($input: CreateResourceInput!) { createResource(input: $input) { id } }", { input: { ...project, orgId } });
  return { orgId, project, projectPath: `/resource?kind=project&id=${project.id}`, owner, admin, lead, member, invite, admit };
}
