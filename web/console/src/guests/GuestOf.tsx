import { LogOut } from "lucide-react";
import { useWorld } from "../api/viewer";
import { LeaveOrgDialog } from "../orgs/LeaveOrg";
import { ActionMenu } from "../ui/actions";
import { Avatar } from "../ui/Avatar";
import { Card } from "../ui/layout";
import { Table } from "../ui/lists";
import { GuestShares } from "./GuestShares";

/** The orgs where the viewer is a guest. A guest cannot open an org's page, so the names are not links. */
export function GuestOf() {
  const { viewer } = useWorld();
  if (viewer.guestOf.length === 0) return null;
  return (
    <Card title="Shared with you as a guest">
      <Table label="Shared with you as a guest" rows={viewer.guestOf} rowKey={({ id }) => id} columns={[
        { title: "Organization", cell: ({ name }) => <span className="identity"><Avatar name={name} shape="square" /><span className="lines"><strong>{name}</strong></span></span> },
        { title: "Your shares", cell: ({ id }) => <GuestShares userId={viewer.id} orgId={id} /> },
        {
          title: "Actions", kind: "actions",
          cell: (org) => (
            <ActionMenu label={`Manage your place in ${org.name}`}
              actions={[{ label: "Leave", icon: LogOut, danger: true, dialog: (close) => <LeaveOrgDialog org={org} onClose={close} /> }]} />
          ),
        },
      ]} />
    </Card>
  );
}
