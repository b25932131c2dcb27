import type { Ref } from "react";
import { Button as Pressable, type ButtonProps } from "react-aria-components";

export type Tone = "primary" | "danger" | "plain" | "quiet";

export function Button({ tone = "plain", ...props }: Omit<ButtonProps, "className"> & { tone?: Tone; ref?: Ref<HTMLButtonElement> }) {
  return <Pressable {...props} className={`button ${tone}`} />;
}
