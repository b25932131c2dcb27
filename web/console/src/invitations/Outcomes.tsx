import { CircleCheck, CircleDashed, CircleX, Link2 } from "lucide-react";
import { Button } from "../ui/Button";
import { useCopyLink } from "./useCopyLink";

/** What became of one address. */
export interface Outcome {
  address: string;
  state: "done" | "failed" | "untried";
  text: string;
  invitationId?: string;
}

const icons = { done: <CircleCheck className="good" />, failed: <CircleX className="bad" />, untried: <CircleDashed className="muted" /> };

export function Outcomes({ outcomes }: { outcomes: Outcome[] }) {
  const copyLink = useCopyLink();
  return (
    <div className="outcomes" aria-live="polite">
      <ul aria-label="Outcomes">
        {outcomes.map(({ address, state, text, invitationId }) => (
          <li key={address}>
            {icons[state]}
            <div className="grow"><strong>{address}</strong> <p className={state === "failed" ? "bad" : "muted"}>{text}</p></div>
            {invitationId && <Button aria-label={`Copy link for ${address}`} onPress={() => void copyLink(invitationId)}><Link2 />Copy link</Button>}
          </li>
        ))}
      </ul>
    </div>
  );
}
