import type { ReactNode } from "react";
import mark from "../mark.svg";

export function Brand() {
  return <span className="brand"><img src={mark} alt="" width={26} height={26} />Lintel</span>;
}

interface Props {
  title: string;
  wide?: boolean;
  /** Has screen readers say the title when it changes. */
  announced?: boolean;
  children: ReactNode;
}

/** A screen that stands before the console: sign-in, an invitation, or why there is no way in. */
export function Gate({ title, wide, announced, children }: Props) {
  return <main className="gate"><div className={wide ? "card wide" : "card"}><Brand /><h1 aria-live={announced ? "polite" : undefined}>{title}</h1>{children}</div></main>;
}
