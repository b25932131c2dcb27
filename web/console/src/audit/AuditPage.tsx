import { useData } from "../api/hooks";
import { useWorld } from "../api/viewer";
import { OrgPicker } from "../orgs/OrgPicker";
import { PersonPicker } from "../people/PersonPicker";
import { Choice } from "../ui/fields";
import { useFilters } from "../ui/filters";
import { Card, Page } from "../ui/layout";
import { Paged } from "../ui/lists";
import { actionsUnder } from "./actions";
import { AuditEvents, Events, noEvents } from "./Events";

export function AuditPage() {
  return <Page title="Audit log" about="Who changed what, newest first."><AuditLog /></Page>;
}

/** The log of one org or, with none given, of whichever the filter names. */
export function AuditLog({ orgId }: { orgId?: string }) {
  const { hasOrgs, policy } = useWorld();
  const actions = Object.entries(actionsUnder(policy)).map(([id, label]) => ({ id, label }));
  const { get, set, paging } = useFilters();
  const filter = { orgId: orgId ?? get("org"), userId: get("person"), actorId: get("by"), action: get("action") };
  const answer = useData(AuditEvents, { ...filter, ...paging });
  return (
    <Card>
      <div className="toolbar even">
        <Choice label="Event" any="All events" options={actions} value={filter.action} onChange={(action) => set({ action })} />
        <PersonPicker label="Done to" any="Anyone" withAccounts orgId={orgId} value={filter.userId} onChange={(person) => set({ person })} />
        <PersonPicker label="Done by" any="Anyone" withAccounts orgId={orgId} value={filter.actorId} onChange={(by) => set({ by })} />
        {hasOrgs && !orgId && <OrgPicker label="Organization" any="Any" value={filter.orgId} onChange={(org) => set({ org })} />}
      </div>
      <Paged answer={answer} page={answer.data?.auditLog} empty={noEvents}>{(events) => <Events events={events} />}</Paged>
    </Card>
  );
}
