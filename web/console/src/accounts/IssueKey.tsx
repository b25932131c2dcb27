import { KeyRound } from "lucide-react";
import { useEffect, useRef, useState } from "react";
import { useWrite } from "../api/hooks";
import type { Offers } from "../api/scope";
import { graphql } from "../gql";
import { useExpiry } from "../people/roleFields";
import { Button } from "../ui/Button";
import { FormDialog } from "../ui/FormDialog";
import { useMayCreate } from "./mayCreate";
import { SecretDialog } from "./SecretDialog";

const IssueKey = graphql(`mutation IssueKey($input: IssueApiKeyInput!) { issueApiKey(input: $input) { secret } }`);

const spans = [{ id: "24", label: "In a day" }, { id: "720", label: "In 30 days" }, { id: "2160", label: "In 90 days" }, { id: "8760", label: "In a year" }];

interface Account { id: string; name: string }

/** Issues a key and shows its secret. This state is the only place where the console holds a secret. */
export function IssueKeyButton({ account, offers }: { account: Account; offers: Offers }) {
  const [secret, setSecret] = useState<string>();
  const [asking, setAsking] = useState(false);
  const mayIssue = useMayCreate(offers, "issueApiKey");
  // The secret's dialog opens from another that is gone by then, so it cannot give the focus back by itself.
  const button = useRef<HTMLButtonElement>(null);
  useEffect(() => {
    const opener = button.current;
    if (secret) return () => opener?.focus();
  }, [secret]);
  return (
    <>
      {mayIssue && <Button ref={button} onPress={() => setAsking(true)}><KeyRound />Issue key</Button>}
      {asking && <IssueDialog account={account} onIssued={setSecret} onClose={() => setAsking(false)} />}
      {secret && <SecretDialog accountName={account.name} secret={secret} onClose={() => setSecret(undefined)} />}
    </>
  );
}

function IssueDialog({ account, onIssued, onClose }: { account: Account; onIssued: (secret: string | undefined) => void; onClose: () => void }) {
  const write = useWrite();
  const expiry = useExpiry(spans);
  async function submit() {
    const answer = await write(IssueKey, { input: { userId: account.id, expiresAt: expiry.at() } });
    onIssued(answer?.issueApiKey?.secret);
  }
  return (
    <FormDialog title={`Issue a key for ${account.name}`} about="Whoever holds the key can do all that the account can. Its other keys keep working."
      action="Issue key" onSubmit={submit} onClose={onClose}>
      {expiry.fields}
    </FormDialog>
  );
}
