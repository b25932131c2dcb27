import { Ban } from "lucide-react";
import { useWrite } from "../api/hooks";
import { graphql } from "../gql";
import type { KeyFragment } from "../gql/graphql";
import { ActionMenu } from "../ui/actions";
import { FormDialog } from "../ui/FormDialog";
import { Table } from "../ui/lists";
import { day, moment } from "../ui/words";

export const Key = graphql(`fragment Key on ApiKey { id prefix createdAt expiresAt lastUsedAt revokedAt }`);
const RevokeKey = graphql(`mutation RevokeKey($id: ID!, $reason: String) { revokeApiKey(id: $id, reason: $reason) { id } }`);

function stateOf({ revokedAt, expiresAt }: KeyFragment) {
  if (revokedAt) return "Revoked";
  return expiresAt && Date.parse(expiresAt) <= Date.now() ? "Expired" : "Active";
}

function endOf({ revokedAt, expiresAt }: KeyFragment) {
  const end = revokedAt ?? expiresAt;
  return end ? moment(end) : "Never";
}

const lastUseOf = ({ lastUsedAt }: KeyFragment) => (lastUsedAt ? moment(lastUsedAt) : "Not yet");

export function Keys({ accountName, keys, revocable = false }: { accountName: string; keys: KeyFragment[]; revocable?: boolean }) {
  const write = useWrite();
  if (keys.length === 0) return <p className="no-keys muted">It has no key yet.</p>;
  return (
    <Table label={`Keys of ${accountName}`} rows={keys} rowKey={({ id }) => id} columns={[
      {
        title: "Key",
        cell: (key) => (
          <span className="lines">
            <code>{key.prefix}…</code>
            <small className="on-phone">Ends: {endOf(key)}</small>
            <small className="on-phone">Used: {lastUseOf(key)}</small>
          </span>
        ),
      },
      { title: "State", cell: (key) => <span className={stateOf(key) === "Active" ? "status active" : "status muted"}>{stateOf(key)}</span> },
      { title: "Issued", kind: "minor", cell: ({ createdAt }) => <span className="muted">{day(createdAt)}</span> },
      { title: "Ends", kind: "minor", cell: endOf },
      { title: "Last used", kind: "minor", cell: lastUseOf },
      {
        title: "Actions", kind: "actions",
        // An expired key can be revoked too, so a browser whose clock is ahead never hides this for a key that works.
        cell: ({ id, prefix, revokedAt }) => (
          <ActionMenu label={`Manage the key ${prefix}`} actions={[revocable && !revokedAt && {
            label: "Revoke", icon: Ban, danger: true,
            dialog: (close) => (
              <FormDialog title={`Revoke this key of ${accountName}?`} about={`${prefix}… stops working on its next request. This cannot be undone.`}
                action="Revoke" danger askReason onClose={close} onSubmit={(reason) => write(RevokeKey, { id, reason }, "The key is revoked.")} />
            ),
          }]} />
        ),
      },
    ]} />
  );
}
