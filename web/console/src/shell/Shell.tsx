import { Bot, Building2, FolderTree, House, MailPlus, Menu, ScrollText, ShieldCheck, Users, UsersRound, X, type LucideIcon } from "lucide-react";
import { useEffect, useRef, useState, type ReactNode } from "react";
import { Dialog, Modal, ModalOverlay } from "react-aria-components";
import { NavLink, useLocation } from "react-router";
import { useOffers } from "../api/scope";
import { useWorld } from "../api/viewer";
import { OrgSwitcher } from "../orgs/OrgSwitcher";
import { Button } from "../ui/Button";
import { Brand } from "./Gate";
import { UserMenu } from "./UserMenu";
import { AppNav, ViewAsBanner } from "./ViewAs";

export function Shell({ children }: { children: ReactNode }) {
  const { key, pathname } = useLocation();
  // The drawer belongs to the address where it was opened, so following a link closes it.
  const [drawerAt, setDrawerAt] = useState<string>();
  const main = useRef<HTMLElement>(null);
  useEffect(() => {
    window.scrollTo(0, 0);
    // A link that has left the page took the focus with it.
    if (key !== "default" && document.activeElement === document.body) main.current?.focus({ preventScroll: true });
  }, [pathname]); // eslint-disable-line react-hooks/exhaustive-deps -- a new filter is not a new page
  return (
    <div className="shell">
      <a className="skip" href="#main">Skip to the content</a>
      <aside className="sidebar docked"><Sidebar /></aside>
      <header className="topbar"><Brand /><Button tone="quiet" aria-label="Open the menu" onPress={() => setDrawerAt(key)}><Menu /></Button></header>
      <ModalOverlay className="overlay" isDismissable isOpen={drawerAt === key} onOpenChange={() => setDrawerAt(undefined)}>
        <Modal className="drawer">
          <Dialog className="sidebar" aria-label="Menu"><Button tone="quiet" slot="close" aria-label="Close the menu"><X /></Button><Sidebar /></Dialog>
        </Modal>
      </ModalOverlay>
      <main id="main" ref={main} tabIndex={-1}><ViewAsBanner />{children}</main>
    </div>
  );
}

function Sidebar() {
  const { viewer, platform, hasOrgs, policy } = useWorld();
  const org = viewer.activeOrg;
  const inOrg = useOffers(org ? { orgId: org.id } : null);
  const invited = viewer.invitations?.nodes.length ?? 0;
  return (
    <>
      <Brand />
      <OrgSwitcher />
      <div className="sidebar-scroll">
        <nav aria-label="Console">
          <Entry to="/" icon={House} end>Overview{invited > 0 && <span className="count">{invited}<span className="unseen"> invitations</span></span>}</Entry>
          {platform.may("users") && <Entry to="/people" icon={Users}>People</Entry>}
          {org && inOrg.may("orgRoles") && <Entry to={`/orgs/${org.id}/members`} icon={Users}>Members</Entry>}
          {org && inOrg.may("createGroup") && <Entry to={`/orgs/${org.id}/groups`} icon={UsersRound}>Groups</Entry>}
          {org && inOrg.may("invitations") && <Entry to={`/orgs/${org.id}/invitations`} icon={MailPlus}>Invitations</Entry>}
          {hasOrgs && <Entry to="/orgs" icon={Building2} end={!!org}>Organizations</Entry>}
          {policy.resourceKinds.length > 0 && <Entry to="/resources" icon={FolderTree}>Resources</Entry>}
          {platform.may("serviceAccounts")
            ? <Entry to="/service-accounts" icon={Bot}>Service accounts</Entry>
            : org && inOrg.may("serviceAccounts") && <Entry to={`/orgs/${org.id}/service-accounts`} icon={Bot}>Service accounts</Entry>}
          <Entry to="/roles" icon={ShieldCheck}>Roles</Entry>
          {platform.may("auditLog")
            ? <Entry to="/audit" icon={ScrollText}>Audit log</Entry>
            : org && inOrg.may("auditLog") && <Entry to={`/orgs/${org.id}/audit`} icon={ScrollText}>Audit log</Entry>}
        </nav>
        <AppNav />
      </div>
      <UserMenu />
    </>
  );
}

function Entry({ to, icon: Icon, end, children }: { to: string; icon: LucideIcon; end?: boolean; children: ReactNode }) {
  return <NavLink className="entry" to={to} end={end}><Icon />{children}</NavLink>;
}
