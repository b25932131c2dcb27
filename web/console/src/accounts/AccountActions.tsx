import { Trash2 } from "lucide-react";
import { useWrite } from "../api/hooks";
import type { Offers } from "../api/scope";
import { graphql } from "../gql";
import type { Status } from "../gql/graphql";
import { PersonActions } from "../people/PersonActions";
import type { Holder } from "../people/roleDialogs";
import { FormDialog } from "../ui/FormDialog";

const DeleteAccount = graphql(`mutation DeleteAccount($id: ID!, $reason: String) { deleteServiceAccount(id: $id, reason: $reason) }`);

/** What can be done to a person, and deleting too. */
export function AccountActions({ deletable, ...person }: { holder: Holder; offers: Offers; status: Status | null | undefined; deletable: boolean }) {
  const write = useWrite();
  const { id, name } = person.holder;
  return (
    <PersonActions {...person} deletion={deletable && {
      label: "Delete", icon: Trash2, danger: true,
      dialog: (close) => (
        <FormDialog title={`Delete ${name}?`} about="Its keys stop working, and it loses its roles. This cannot be undone." action="Delete" danger askReason
          onClose={close} onSubmit={(reason) => write(DeleteAccount, { id, reason }, `${name} is deleted.`)} />
      ),
    }} />
  );
}
