import { useEffect } from "react";

/**
 * Keeps Clerk's prompt usable while one of the console's dialogs is open. React Aria makes all else inert and takes
 * the focus back, unless it is marked as a top layer. Clerk adds its portal to the body, and has no option to mark it.
 *
 * Call this above any dialog. Observers run in the order in which they were made, so this one then runs before React Aria's.
 */
export function useClerkAboveDialogs() {
  useEffect(() => {
    const observer = new MutationObserver(() => {
      for (const portal of document.querySelectorAll("body > [data-floating-ui-portal]")) {
        portal.setAttribute("data-react-aria-top-layer", "true");
      }
    });
    observer.observe(document.body, { childList: true });
    return () => observer.disconnect();
  }, []);
}
