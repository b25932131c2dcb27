import { useRef, useState } from "react";
import { useFreshness } from "../api/client";
import { messageOf, Refusal } from "../api/hooks";
import { useWorld } from "../api/viewer";
import { LongTextInput } from "../ui/fields";
import { count } from "../ui/words";
import { addressKey, looksLikeAddress, parseAddresses } from "./addresses";
import { Outcomes, type Outcome } from "./Outcomes";

/** Does something for one address, or throws. */
export type SendOne = (address: string) => Promise<Pick<Outcome, "text" | "invitationId">>;

/** After any other failure, such as a limit or an outage, the next address would fail too. */
const codesAboutOneAddress = ["BAD_USER_INPUT", "CONFLICT", "FORBIDDEN", "NOT_FOUND"];

function whyStopped(error: unknown, untried: number) {
  const cause = error instanceof Refusal && error.code === "RATE_LIMITED" ? "Stopped at the server’s limit." : "Stopped.";
  return `${cause} ${untried > 0 ? `${count(untried, "more address was", "more addresses were")} not tried. ` : ""}Try again later with what is left in the box.`;
}

/** A box for many addresses, which are sent one by one. Those that did not go through stay in it. */
export function useAddressBox(initialText = "") {
  const ownAddress = addressKey(useWorld().viewer.user.email ?? "");
  const { refresh } = useFreshness();
  const box = useRef<HTMLTextAreaElement>(null);
  const [text, setText] = useState(initialText);
  const [running, setRunning] = useState(false);
  const [outcomes, setOutcomes] = useState<Outcome[]>([]);
  const entries = parseAddresses(text);
  const addresses = entries.filter((address) => addressKey(address) !== ownAddress);

  /** It throws if it had to stop early. */
  async function sendAll(sendOne: SendOne) {
    // Earlier successes stay listed, for their links.
    const earlier = outcomes.filter(({ state, address }) => state === "done" && !addresses.includes(address));
    const results: Outcome[] = [];
    let stopped: string | undefined;
    setRunning(true);
    for (const [i, address] of addresses.entries()) {
      if (stopped) {
        results.push({ address, state: "untried", text: "Not tried." });
      } else if (!looksLikeAddress(address)) {
        results.push({ address, state: "failed", text: "This is not an email address." });
      } else {
        try {
          results.push({ address, state: "done", ...(await sendOne(address)) });
        } catch (error) {
          results.push({ address, state: "failed", text: messageOf(error) });
          if (!(error instanceof Refusal && codesAboutOneAddress.includes(error.code))) stopped = whyStopped(error, addresses.length - i - 1);
        }
      }
      setOutcomes([...results, ...earlier]);
    }
    setText(results.filter(({ state }) => state !== "done").map(({ address }) => address).join("\n"));
    setRunning(false);
    refresh();
    // The button that was pressed may be disabled now, and would drop the focus.
    box.current?.focus({ preventScroll: true });
    if (stopped) throw new Error(stopped);
  }

  const hint = entries.length > addresses.length ? "Your own address is left out." : "One or many, with commas, semicolons or new lines between them.";
  return {
    sendAll,
    /** For the FormDialog around it. */
    dialog: { ready: addresses.length > 0, staysOpen: true, dismissal: outcomes.length > 0 ? "Done" : "Cancel" },
    field: <LongTextInput ref={box} label="Email addresses" hint={hint} autoFocus isReadOnly={running} value={text} onChange={setText} />,
    outcomes: <Outcomes outcomes={outcomes} />,
  };
}
