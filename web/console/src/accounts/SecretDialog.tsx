import { Copy } from "lucide-react";
import { useState } from "react";
import { Dialog, Form, Heading, Modal, ModalOverlay } from "react-aria-components";
import { Button } from "../ui/Button";
import { Checkbox } from "../ui/fields";

/** Shows a secret that cannot be read again. So neither Escape, a click outside, nor the second half of a double click closes it. */
export function SecretDialog({ accountName, secret, onClose }: { accountName: string; secret: string; onClose: () => void }) {
  const [outcome, setOutcome] = useState("");
  const [stored, setStored] = useState(false);
  async function copy() {
    try {
      await navigator.clipboard.writeText(secret);
      setOutcome("Copied.");
    } catch {
      // A page on plain http has no clipboard, and a browser may refuse it to any page.
      setOutcome("The browser would not copy it. Select it and copy it yourself.");
    }
  }
  return (
    <ModalOverlay className="overlay" isOpen isKeyboardDismissDisabled>
      <Modal className="modal">
        <Dialog>
          <Form onSubmit={(event) => { event.preventDefault(); onClose(); }}>
            <div className="modal-body">
              <div>
                <Heading slot="title">The new key of {accountName}</Heading>
                <p className="muted">Its secret is shown only now. Your back end sends it as a Bearer token.</p>
              </div>
              <code className="secret whole" translate="no">{secret}</code>
              <div className="row"><Button onPress={() => void copy()}><Copy />Copy</Button><span className="muted grow" role="status">{outcome}</span></div>
              <Checkbox isSelected={stored} onChange={setStored}>I have stored the secret</Checkbox>
            </div>
            <div className="modal-foot"><Button type="submit" tone="primary" isDisabled={!stored}>Done</Button></div>
          </Form>
        </Dialog>
      </Modal>
    </ModalOverlay>
  );
}
