import { Navigate, Route, Routes } from "react-router";
import { Page, Tabs } from "../ui/layout";
import { Explain } from "./Explain";
import { Hierarchy } from "./Hierarchy";
import { Matrix } from "./Matrix";

export function RolesPage() {
  return (
    <Page title="Roles" about="What the policy in force says. To change it, edit the policy file.">
      <Tabs label="Roles" tabs={[{ to: "/roles", label: "Hierarchy" }, { to: "/roles/matrix", label: "Permissions" }, { to: "/roles/check", label: "Check access" }]} />
      <Routes>
        <Route index element={<Hierarchy />} />
        <Route path="matrix" element={<Matrix />} />
        <Route path="check" element={<Explain />} />
        <Route path="*" element={<Navigate replace to="/roles" />} />
      </Routes>
    </Page>
  );
}
