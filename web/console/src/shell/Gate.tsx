import type { ReactNode } from "react";
import mark from "../mark.svg";

export function Brand() {
  return <span className="brand"><img src={mark} alt="" width={26} height={26} />Lintel</span>;
}

/** A screen that stands before the console: sign-in, or why there is no way in. */
export function Gate({ title, wide, children }: { title: string; wide?: boolean; children: ReactNode }) {
  return <main className="gate"><div className={wide ? "card wide" : "card"}><Brand /><h1>{title}</h1>{children}</div></main>;
}
