import { CircleCheck, CircleHelp, CircleX, UsersRound } from "lucide-react";
import type { ReactNode } from "react";
import { useData } from "../api/hooks";
import { useOffers, type Scope } from "../api/scope";
import { useWorld } from "../api/viewer";
import { graphql } from "../gql";
import { OrgPicker } from "../orgs/OrgPicker";
import { PersonPicker } from "../people/PersonPicker";
import { kindOptions } from "../resources/Resources";
import { PersonLink, RoleBadge } from "../ui/badges";
import { Button } from "../ui/Button";
import { Choice, SearchInput } from "../ui/fields";
import { useFilters } from "../ui/filters";
import { Card, Facts } from "../ui/layout";
import { PagedTable } from "../ui/lists";
import { Empty, Pending } from "../ui/states";
import { kindLabel, nameOf } from "../ui/words";

const CanI = graphql(`
  query CanI($permission: String!, $orgId: ID, $resource: ResourceRef) { viewer { can(permission: $permission, orgId: $orgId, resource: $resource) { allowed reason } } }
`);
const Why = graphql(`
  query Why($userId: ID!, $permission: String!, $orgId: ID, $resource: ResourceRef) {
    explain(userId: $userId, permission: $permission, orgId: $orgId, resource: $resource) {
      allowed reason
      grants { role scope expiresAt ownOnly through group { id name } org { id name } resource { kind id } }
      wouldAllow { role scope }
    }
  }
`);
const OrgOfResource = graphql(`query OrgOfResource($kind: String!, $id: ID!) { resource(kind: $kind, id: $id) { orgId } }`);
const WhoCan = graphql(`
  query WhoCan($permission: String!, $orgId: ID, $resource: ResourceRef, $first: Int, $after: String) {
    whoCan(permission: $permission, orgId: $orgId, resource: $resource, first: $first, after: $after) { pageInfo { ...More } nodes { id kind name email imageUrl } }
  }
`);

type Question = Scope & { permission: string };

/** Why someone can or cannot do something, and who can. Those who oversee nobody ask about themselves. */
export function Explain() {
  const { permissions, hasOrgs, policy, platform, permissionLabel } = useWorld();
  const { get, set } = useFilters();
  const [permission, userId, orgId, kind, id] = ["permission", "person", "org", "kind", "id"].map(get);
  const inOrg = useOffers(orgId ? { orgId } : null);
  const aboutOthers = platform.may("users") || inOrg.may("whoCan");
  const question = permission && (!kind || id) ? { permission, orgId, resource: kind && id ? { kind, id } : undefined } : null;
  return (
    <>
      <Card>
        <div className="toolbar even">
          {aboutOthers && <PersonPicker label="Person" any="Yourself" withAccounts orgId={platform.may("users") ? undefined : orgId} value={userId} onChange={(person) => set({ person })} />}
          <Choice label="Permission" options={permissions.map((id) => ({ id, label: permissionLabel(id) }))} value={permission} onChange={(permission) => set({ permission })} />
          {hasOrgs && <OrgPicker label="Organization" any="None" value={orgId} onChange={(org) => set({ org })} />}
          {policy.resourceKinds.length > 0 && <Choice label="Resource" any="None" options={kindOptions(policy.resourceKinds)} value={kind} onChange={(kind) => set({ kind })} />}
          {kind && <SearchInput label={`${kindLabel(kind)} ID`} value={id} onChange={(id) => set({ id })} />}
        </div>
        {!question ? (
          <Empty icon={CircleHelp} title="Why can, or can’t, someone do that?">
            {permission ? "Give the resource’s ID." : "Choose a permission and a place. With no organization or resource, the question is about the platform."}
          </Empty>
        ) : userId && aboutOthers ? <Theirs key={JSON.stringify([userId, question])} userId={userId} question={question} /> : <Mine key={JSON.stringify(question)} question={question} />}
      </Card>
      {question && aboutOthers && <Holders key={JSON.stringify(question)} question={question} />}
    </>
  );
}

function Verdict({ allowed, reason }: { allowed: boolean; reason: string }) {
  return (
    <div className={allowed ? "verdict good" : "verdict bad"} role="status">
      {allowed ? <CircleCheck /> : <CircleX />}
      <div><h2>{allowed ? "Allowed" : "Not allowed"}</h2><p>{reason}</p></div>
    </div>
  );
}

function Mine({ question }: { question: Question }) {
  const answer = useData(CanI, question);
  return answer.data?.viewer ? <Verdict {...answer.data.viewer.can} /> : <Pending answer={answer} />;
}

function at(scope: string, name?: string) {
  if (scope === "platform") return "on the platform";
  return scope === "org" ? `in ${name ?? "the organization"}` : `at ${name ? "" : "a "}${kindLabel(scope).toLowerCase()} ${name ?? ""}`.trim();
}

const list = (items: ReactNode[]) => items.length > 0 && <ul className="reasons">{items.map((item, i) => <li key={i}>{item}</li>)}</ul>;

function Theirs({ userId, question }: { userId: string; question: Question }) {
  const { label, policy } = useWorld();
  const answer = useData(Why, { userId, ...question });
  const orgOfResource = useData(OrgOfResource, policy.customRoles ? question.resource ?? null : null).data?.resource?.orgId;
  const orgId = orgOfResource ?? question.orgId;
  const why = answer.data?.explain;
  if (!why) return <Pending answer={answer} />;
  return (
    <>
      <Verdict {...why} />
      {why.grants.length + why.wouldAllow.length > 0 && (
        <Facts facts={{
          "They hold": list(why.grants.map((grant) => (
            <>
              <RoleBadge role={grant.role} expiresAt={grant.expiresAt} orgId={grant.org?.id} /> {at(grant.scope, grant.scope === "org" ? grant.org?.name : grant.resource?.id)}
              {grant.group && `, through the group ${grant.group.name}`}
              {grant.through.length > 1 && `, which inherits it from ${grant.through.slice(1).map(label).join(" → ")}`}
              {grant.ownOnly && ", for their own rows only"}
            </>
          ))),
          "It would take": list(why.wouldAllow.map(({ role, scope }) => <><RoleBadge role={role} orgId={orgId} /> {at(scope)}</>)),
        }} />
      )}
    </>
  );
}

function Holders({ question }: { question: Question }) {
  const { set, paging } = useFilters();
  const answer = useData(WhoCan, { ...question, ...paging });
  return (
    <Card title="Who can" about="Among the people and service accounts that you can see.">
      <PagedTable label="Who can" answer={answer} page={answer.data?.whoCan} rowKey={({ id }) => id} empty={<Empty icon={UsersRound} title="Nobody whom you can see" />} columns={[
        { title: "Person", cell: (person) => <PersonLink person={person} /> },
        { title: "Why", kind: "actions", cell: (person) => <Button aria-label={`Why ${nameOf(person)} can`} onPress={() => set({ person: person.id })}>Why?</Button> },
      ]} />
    </Card>
  );
}
