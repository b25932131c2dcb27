import { Check, ChevronsUpDown } from "lucide-react";
import { Button, Menu, MenuItem, MenuTrigger, Popover } from "react-aria-components";
import { useNavigate } from "react-router";
import { useQuickWrite } from "../api/hooks";
import { useWorld } from "../api/viewer";
import { graphql } from "../gql";
import { Avatar } from "../ui/Avatar";
import { RoleName } from "../ui/badges";

const SetActiveOrg = graphql(`mutation SetActiveOrg($orgId: ID) { setActiveOrg(orgId: $orgId) { id } }`);

/** Saves the viewer's active org, which decides their role and navigation in the app too. */
export function OrgSwitcher() {
  const { viewer: { activeOrg, orgRoles } } = useWorld();
  const write = useQuickWrite();
  const navigate = useNavigate();
  if (orgRoles.length === 0) return null;
  return (
    <MenuTrigger>
      <Button className="switcher framed">
        {activeOrg && <Avatar name={activeOrg.name} shape="square" />}
        <span className="lines grow"><small>Active organization</small><strong>{activeOrg?.name ?? "Choose one"}</strong></span>
        <ChevronsUpDown />
      </Button>
      <Popover className="popover" placement="bottom start">
        <Menu className="menu" selectionMode="single" selectedKeys={activeOrg ? [activeOrg.id] : []}>
          {orgRoles.map(({ org, role, status }) => (
            <MenuItem key={org.id} id={org.id} className="item" textValue={org.name} isDisabled={status === "SUSPENDED"}
              onAction={() => write(SetActiveOrg, { orgId: org.id }, undefined, () => navigate(`/orgs/${org.id}`))}>
              <Avatar name={org.name} shape="square" />
              <span className="lines"><span>{org.name}</span><small>{status === "SUSPENDED" ? "Suspended" : <RoleName role={role} orgId={org.id} />}</small></span>
              <Check className="tick" />
            </MenuItem>
          ))}
        </Menu>
      </Popover>
    </MenuTrigger>
  );
}
