import { Compass } from "lucide-react";
import { useMemo, useState } from "react";
import { Link, Outlet, Route, Routes, useParams } from "react-router";
import { ServiceAccountsPage } from "../accounts/ServiceAccounts";
import { useData } from "../api/hooks";
import { PermissionLabels, ViewerAndPolicy, WorldContext, worldOf } from "../api/viewer";
import { AuditPage } from "../audit/AuditPage";
import { InvitationPage } from "../invitations/InvitationPage";
import { OrgPage } from "../orgs/OrgPage";
import { OrgsPage } from "../orgs/OrgsPage";
import { PeoplePage } from "../people/PeoplePage";
import { PersonPage } from "../people/PersonPage";
import { ResourcePage } from "../resources/ResourcePage";
import { ResourcesPage } from "../resources/Resources";
import { RolesPage } from "../roles/RolesPage";
import { useSession } from "../session/session";
import { Button } from "../ui/Button";
import { Card, Page } from "../ui/layout";
import { Empty, Loading, Pending } from "../ui/states";
import { Gate } from "./Gate";
import { Overview } from "./Overview";
import { Shell } from "./Shell";

export function App() {
  const { signOut } = useSession();
  const answer = useData(ViewerAndPolicy, {});
  const labels = useData(PermissionLabels, {});
  const world = useMemo(() => answer.data && worldOf(answer.data, labels.data?.policy?.permissions), [answer.data, labels.data]);
  // Only the first opening waits for the labels, so that no permission is shown under two names.
  const [hasOpened, setOpened] = useState(false);
  if (!hasOpened && (labels.data || labels.problem)) setOpened(true);
  if (!hasOpened || (!world && !answer.problem)) return <main className="gate"><Loading /></main>;
  if (!world) return <Gate title="The console cannot open"><Pending answer={answer} /><Button onPress={signOut}>Sign out</Button></Gate>;
  return (
    <WorldContext value={world}>
      <Routes>
        <Route path="invitations/:id" element={<ById page={InvitationPage} />} />
        <Route element={<Shell><Outlet /></Shell>}>
          <Route index element={<Overview />} />
          <Route path="people" element={<PeoplePage />} />
          <Route path="people/:id" element={<ById page={PersonPage} />} />
          <Route path="service-accounts" element={<ServiceAccountsPage />} />
          <Route path="orgs" element={<OrgsPage />} />
          <Route path="orgs/:id/*" element={<ById page={OrgPage} />} />
          <Route path="resources" element={<ResourcesPage />} />
          <Route path="resource" element={<ResourcePage />} />
          <Route path="roles/*" element={<RolesPage />} />
          <Route path="audit" element={<AuditPage />} />
          <Route path="*" element={<NotFound />} />
        </Route>
      </Routes>
    </WorldContext>
  );
}

/** Starts the page afresh for each id, so that one row's data never shows under another's address. */
function ById({ page: RowPage }: { page: React.ComponentType<{ id: string }> }) {
  const { id = "" } = useParams();
  return <RowPage key={id} id={id} />;
}

function NotFound() {
  return <Page title="Not found"><Card><Empty icon={Compass} title="There is no page here"><Link to="/">Go to the overview</Link></Empty></Card></Page>;
}
