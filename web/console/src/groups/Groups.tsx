import { ChevronDown, ChevronRight, Plus, UsersRound } from "lucide-react";
import { useState } from "react";
import { Link } from "react-router";
import { grantKey } from "../api/grants";
import { useData } from "../api/hooks";
import type { Offers } from "../api/scope";
import { graphql } from "../gql";
import type { GroupRowFragment } from "../gql/graphql";
import { ActionButton } from "../ui/actions";
import { RoleBadge } from "../ui/badges";
import { Button } from "../ui/Button";
import { SearchInput } from "../ui/fields";
import { useFilters } from "../ui/filters";
import { Card } from "../ui/layout";
import { Paged } from "../ui/lists";
import { Empty } from "../ui/states";
import { count } from "../ui/words";
import { CreateGroupDialog } from "./groupDialogs";
import { groupPath, treeOf, type Branch } from "./line";

const OrgGroups = graphql(`
  query OrgGroups($orgId: ID!, $first: Int, $after: String, $search: String) {
    org(id: $orgId) {
      everyone { ...GroupRow }
      groups(first: $first, after: $after, search: $search) { pageInfo { ...More } nodes { ...GroupRow } }
    }
  }
  fragment GroupRow on Group {
    ...Line
    members(first: 1) { totalCount }
    access(first: 3) { pageInfo { hasNextPage } nodes { grants { ...Held } resource { kind id } } }
  }
`);

const pageSize = 100;

/** A page of the org's groups, each under those above it. */
export function Groups({ orgId, offers }: { orgId: string; offers: Offers }) {
  const { get, set, paging, pageNumber } = useFilters();
  const search = get("search");
  const answer = useData(OrgGroups, { orgId, search, ...paging, first: pageSize });
  const { everyone, groups } = answer.data?.org ?? {};
  const isPartial = pageNumber > 1 || groups?.pageInfo.hasNextPage;
  const empty = search
    ? <Empty icon={UsersRound} title="No group matches" />
    : <Empty icon={UsersRound} title="No other groups to show">A group gives its roles and shares to all who are in it.</Empty>;
  return (
    <Card>
      <div className="toolbar">
        <SearchInput label="Search groups" value={search} onChange={(search) => set({ search })} />
        {offers.may("createGroup") && (
          <ActionButton tone="primary" label="New group" icon={Plus} dialog={(close) => <CreateGroupDialog orgId={orgId} onClose={close} />} />
        )}
      </div>
      {everyone && !search && pageNumber === 1 && <Tree label="Built-in groups" orgId={orgId} branches={treeOf([everyone])} />}
      <Paged answer={answer} page={groups} empty={empty}>
        {(rows) => (
          <>
            <Tree label="Groups" orgId={orgId} branches={treeOf(rows)} />
            {isPartial && <p className="pager">A page has {pageSize} groups, oldest first, so a branch may go on in another page. Search to find a group.</p>}
          </>
        )}
      </Paged>
    </Card>
  );
}

function Tree({ label, orgId, branches }: { label: string; orgId: string; branches: Branch<GroupRowFragment>[] }) {
  return <ul className="tree" aria-label={label}>{branches.map((branch) => <TreeItem key={branch.id} orgId={orgId} branch={branch} />)}</ul>;
}

function TreeItem({ orgId, branch: { id, name, row, children } }: { orgId: string; branch: Branch<GroupRowFragment> }) {
  const [isOpen, setOpen] = useState(true);
  return (
    <li>
      <div className="tree-row">
        {children.length > 0
          ? <Button tone="quiet" aria-label={`Groups in ${name}`} aria-expanded={isOpen} onPress={() => setOpen(!isOpen)}>{isOpen ? <ChevronDown /> : <ChevronRight />}</Button>
          : <span className="tree-leaf"><UsersRound /></span>}
        <span className="lines grow">
          <Link to={groupPath(orgId, id)}>{name}</Link>
          {row && <small>{row.everyone ? "All the people who are members" : count(row.members?.totalCount ?? 0, "member")}</small>}
        </span>
        {row && <Gives group={row} />}
      </div>
      {isOpen && children.length > 0 && <Tree label={`In ${name}`} orgId={orgId} branches={children} />}
    </li>
  );
}

/** The first of what a group gives. What it inherits is paler, and names the group that it comes through. */
function Gives({ group: { id, access } }: { group: GroupRowFragment }) {
  return (
    <span className="badges">
      {access?.nodes.flatMap(({ grants, resource }) => grants.map((grant) => {
        const isOwn = grant.group?.id === id;
        const key = JSON.stringify([resource, grantKey(grant)]);
        return <RoleBadge key={key} {...grant} group={isOwn ? null : grant.group} at={resource?.id} plain={!isOwn} />;
      }))}
      {access?.pageInfo.hasNextPage && <small>and more</small>}
    </span>
  );
}
