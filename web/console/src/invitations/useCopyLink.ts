import { useToast } from "../ui/Toasts";

/** Returns a function that copies the address of an invitation's page. */
export function useCopyLink() {
  const toast = useToast();
  return async (invitationId: string) => {
    const link = `${location.origin}/console/invitations/${invitationId}`;
    try {
      await navigator.clipboard.writeText(link);
      toast("The link is copied.");
    } catch {
      // A page on plain http has no clipboard, and a browser may refuse it to any page.
      toast(`The browser would not copy the link. It is ${link}`, "bad");
    }
  };
}
