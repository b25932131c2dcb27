import { ArrowRight, ChevronDown, ScrollText } from "lucide-react";
import { Button, Disclosure, DisclosurePanel } from "react-aria-components";
import { Link } from "react-router";
import { useData } from "../api/hooks";
import { graphql } from "../gql";
import type { EventFragment } from "../gql/graphql";
import { RoleBadge } from "../ui/badges";
import { Card, Facts } from "../ui/layout";
import { Empty, Pending } from "../ui/states";
import { kindLabel, moment, nameAndKind, nameOf } from "../ui/words";
import { describeAction, isDefinition } from "./actions";
import { GroupName } from "./GroupName";
import { Values } from "./Values";

export const AuditEvents = graphql(`
  query AuditEvents($orgId: ID, $userId: ID, $actorId: ID, $action: String, $first: Int, $after: String) {
    auditLog(orgId: $orgId, userId: $userId, actorId: $actorId, action: $action, first: $first, after: $after) { pageInfo { ...More } nodes { ...Event } }
  }
  fragment Event on AuditEvent {
    id at action reason previousRole role before after requestId orgId groupId resourceKind resourceId impersonatorClerkId
    actor { id kind name } impersonator { id name } target { id kind name } org { id name }
  }
`);

export const noEvents = <Empty icon={ScrollText} title="No events to show">Changes show here as they are made, for the people whom you can see.</Empty>;

export function Events({ events }: { events: EventFragment[] }) {
  return <ol className="events" aria-label="Events">{events.map((event) => <li key={event.id}><Event event={event} /></li>)}</ol>;
}

function placeOf({ org, orgId, resourceKind, resourceId }: EventFragment) {
  if (resourceKind) return `at ${kindLabel(resourceKind).toLowerCase()} ${resourceId ?? ""}`;
  return orgId ? `in ${org?.name ?? "a deleted organization"}` : "on the platform";
}

/** The group or the role that an event is about, by the name that it had then if the event has that. */
function subjectOf({ action, groupId, before, after }: EventFragment) {
  const values = after ?? before;
  const name = values?.name ?? values?.label;
  if (isDefinition(action) && typeof name === "string") return name;
  return groupId && <GroupName id={groupId} />;
}

function Event({ event }: { event: EventFragment }) {
  const { actor, target, impersonator, impersonatorClerkId, orgId, reason, before, after } = event;
  const action = describeAction(event.action, before, after);
  const keyPrefix = typeof after?.prefix === "string" && after.prefix;
  const role = isDefinition(event.action) ? null : event.role;
  // A role that is added replaces none.
  const replacesNone = isDefinition(event.action) || ["role.granted", "group.role_granted"].includes(event.action);
  const previousRole = replacesNone ? null : event.previousRole;
  const subject = subjectOf(event);
  const behind = impersonator ? nameOf(impersonator) : impersonatorClerkId;
  return (
    <Disclosure>
      <Button slot="trigger" className="event">
        <span className="event-icon"><action.icon /></span>
        <span className="grow event-text">
          <span><strong>{action.label}</strong>{target && <> · {nameAndKind(target)}</>}{subject && <> · {subject}</>}{keyPrefix && <> · <code>{keyPrefix}…</code></>}</span>
          <small>By {actor ? nameAndKind(actor) : "the system"}{behind && ` (impersonated by ${behind})`} {placeOf(event)}{reason && <> · <q>{reason}</q></>}</small>
        </span>
        <span className="badges">
          {previousRole && <RoleBadge role={previousRole} orgId={orgId} />}
          {previousRole && (role ? <ArrowRight role="img" aria-label="to" /> : <small>ended</small>)}
          {role && <RoleBadge role={role} orgId={orgId} />}
        </span>
        <time dateTime={event.at}>{moment(event.at)}</time>
        <ChevronDown className="chevron" />
      </Button>
      <DisclosurePanel className="event-details">
        <Facts facts={{
          Before: before && <Values value={before} orgId={orgId} />,
          After: after && <Values value={after} orgId={orgId} />,
          Time: <code>{event.at}</code>,
          Request: event.requestId && <code className="whole">{event.requestId}</code>,
        }} />
      </DisclosurePanel>
    </Disclosure>
  );
}

/** The last few events, with a link to the rest. */
export function RecentEvents({ title = "Recent changes", more, ...filter }: { title?: string; more: string; orgId?: string; userId?: string }) {
  const answer = useData(AuditEvents, { ...filter, first: 8 });
  const events = answer.data?.auditLog?.nodes;
  return (
    <Card title={title} actions={<Link to={more}>Open the audit log</Link>}>
      {!events ? <Pending answer={answer} /> : events.length > 0 ? <Events events={events} /> : noEvents}
    </Card>
  );
}
