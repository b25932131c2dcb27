import { useState, type ReactNode } from "react";
import { Dialog, Form, Heading, Modal, ModalOverlay } from "react-aria-components";
import { messageOf } from "../api/hooks";
import { Button } from "./Button";
import { TextInput } from "./fields";
import { Notice } from "./states";

interface Props {
  title: string;
  about?: ReactNode;
  /** The label of the button that confirms. */
  action: string;
  danger?: boolean;
  ready?: boolean;
  /** Asks for a reason, for the audit log. */
  askReason?: boolean;
  /** Keeps it open after a success, for a form that shows its own outcome. */
  staysOpen?: boolean;
  /** The label of the button that closes it. */
  dismissal?: string;
  /** If it throws, the dialog stays open with the message and with all that was typed. */
  onSubmit: (reason: string | undefined) => Promise<unknown>;
  onClose: () => void;
  children?: ReactNode;
}

export function FormDialog({ title, about, action, danger, ready = true, askReason, staysOpen, dismissal = "Cancel", onSubmit, onClose, children }: Props) {
  const [reason, setReason] = useState("");
  const [busy, setBusy] = useState(false);
  const [problem, setProblem] = useState<string>();
  function submit() {
    if (busy || !ready) return;
    setBusy(true);
    setProblem(undefined);
    onSubmit(reason.trim() || undefined).then(staysOpen ? () => setBusy(false) : onClose, (error: unknown) => {
      setProblem(messageOf(error));
      setBusy(false);
    });
  }
  return (
    <ModalOverlay className="overlay" isOpen onOpenChange={onClose} isKeyboardDismissDisabled={busy}>
      <Modal className="modal">
        <Dialog role={danger ? "alertdialog" : "dialog"}>
          <Form onSubmit={(event) => { event.preventDefault(); submit(); }}>
            <div className="modal-body">
              <div><Heading slot="title">{title}</Heading>{about && <p className="muted">{about}</p>}</div>
              {children}
              {askReason && <TextInput label="Reason" placeholder="Optional. Kept in the audit log." maxLength={1000} value={reason} onChange={setReason} />}
            </div>
            <div className="modal-foot">
              {problem && <Notice>{problem}</Notice>}
              <Button onPress={onClose} isDisabled={busy}>{dismissal}</Button>
              <Button type="submit" tone={danger ? "danger" : "primary"} isPending={busy} isDisabled={!ready}>{action}</Button>
            </div>
          </Form>
        </Dialog>
      </Modal>
    </ModalOverlay>
  );
}
