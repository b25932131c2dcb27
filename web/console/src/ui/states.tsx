import { CircleAlert, type LucideIcon } from "lucide-react";
import type { ReactNode } from "react";
import { useFreshness } from "../api/client";
import { Button } from "./Button";

export function Loading() {
  return <div className="skeleton" role="status" aria-label="Loading"><span /><span /><span /></div>;
}

export function Empty({ icon: Icon, title, children }: { icon: LucideIcon; title: string; children?: ReactNode }) {
  return (
    <div className="empty">
      <span className="empty-icon"><Icon /></span>
      <strong>{title}</strong>
      {children && <p>{children}</p>}
    </div>
  );
}

export function Notice({ children }: { children: ReactNode }) {
  return <p className="notice" role="alert"><CircleAlert />{children}</p>;
}

/** Stands in for what has not come: because it is loading, or because it failed. */
export function Pending({ answer }: { answer: { problem: string | undefined } }) {
  const { refresh } = useFreshness();
  if (!answer.problem) return <Loading />;
  return (
    <div className="empty" role="alert">
      <span className="empty-icon bad"><CircleAlert /></span>
      <strong>This could not be shown</strong>
      <p>{answer.problem}</p>
      <Button onPress={refresh}>Try again</Button>
    </div>
  );
}
