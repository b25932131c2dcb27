import { Bot } from "lucide-react";
import { useData } from "../api/hooks";
import type { Offers } from "../api/scope";
import { useWorld } from "../api/viewer";
import { graphql } from "../gql";
import type { ServiceAccountFragment } from "../gql/graphql";
import { Grants, PersonLink, StatusBadge } from "../ui/badges";
import { useFilters } from "../ui/filters";
import { Card, Page } from "../ui/layout";
import { Paged } from "../ui/lists";
import { Empty } from "../ui/states";
import { nameOf } from "../ui/words";
import { AccountActions } from "./AccountActions";
import { IssueKeyButton } from "./IssueKey";
import { Keys } from "./Keys";
import { NewAccountButton } from "./NewAccount";

const Accounts = graphql(`
  query Accounts($orgId: ID, $first: Int, $after: String) {
    serviceAccounts(orgId: $orgId, first: $first, after: $after) { totalCount pageInfo { ...More } nodes { ...ServiceAccount } }
  }
  fragment ServiceAccount on User {
    id kind name email status grants { ...Held } keys { ...Key }
    orgRoles { name status grants { ...Held } org { id } }
    viewerCanManage(orgId: $orgId) assignableRoles(orgId: $orgId)
  }
`);

export function ServiceAccountsPage() {
  return (
    <Page title="Service accounts" about="Back ends that call the API with a key. An organization’s own are on its page.">
      <ServiceAccounts offers={useWorld().platform} />
    </Page>
  );
}

/** The service accounts of the platform or of one org, each with its keys. */
export function ServiceAccounts({ offers }: { offers: Offers }) {
  const { permissions } = useWorld();
  const answer = useData(Accounts, { orgId: offers.scope.orgId, ...useFilters().paging });
  const about = permissions.includes("keys.manage")
    ? "Whoever holds a key acts as its account, with that account’s roles."
    : <>To manage these here, give a role <code>keys.manage</code> in the policy{!offers.scope.orgId && <>, or else use <code>lintel key create</code></>}.</>;
  return (
    <Card title="Accounts and keys" about={about} actions={<NewAccountButton offers={offers} />}>
      <Paged answer={answer} page={answer.data?.serviceAccounts} empty={<Empty icon={Bot} title="No service accounts to show">Those that rank above you are never listed.</Empty>}>
        {(accounts) => <ul className="accounts">{accounts.map((account) => <Account key={account.id} account={account} offers={offers} />)}</ul>}
      </Paged>
    </Card>
  );
}

function Account({ account, offers }: { account: ServiceAccountFragment; offers: Offers }) {
  const { may, scope: { orgId } } = offers;
  // An org's account has its name, roles and status there as a member does. It has none of them once its last role has ended.
  const here = orgId ? account.orgRoles?.find(({ org }) => org.id === orgId) : account;
  const holder = { ...account, name: nameOf(here ?? account), grants: here?.grants ?? [] };
  // viewerCanManage is about roles and members. For someone who manages only keys it is always false, and the server decides on trying.
  const manageable = account.viewerCanManage || !(may("grantRole") || may("setUserStatus"));
  return (
    <li aria-label={holder.name}>
      <div className="account-head">
        <div className="grow"><PersonLink person={holder} /></div>
        {holder.grants.length > 0 ? <Grants grants={holder.grants} /> : <span className="muted">No role</span>}
        {[account.status, here?.status].includes("SUSPENDED") && <StatusBadge status="SUSPENDED" />}
        <div className="row">
          {manageable && <IssueKeyButton account={holder} offers={offers} />}
          <AccountActions holder={holder} offers={offers} status={here?.status} deletable={manageable && may("deleteServiceAccount")} />
        </div>
      </div>
      <Keys accountName={holder.name} keys={account.keys ?? []} revocable={manageable && may("revokeApiKey")} />
    </li>
  );
}
