import { Bot } from "lucide-react";
import { useState } from "react";

const tints = 6;

/** Stands where a person has a picture. */
export function ServiceAvatar({ large }: { large?: boolean }) {
  return <span className={large ? "avatar service square large" : "avatar service square"} aria-hidden><Bot /></span>;
}

/** A picture or initials. It stands beside the name, so screen readers skip it. */
export function Avatar({ name, imageUrl, shape = "" }: { name: string; imageUrl?: string | null; shape?: "" | "square" | "large" | "large square" }) {
  const [broken, setBroken] = useState(false);
  if (imageUrl && !broken) return <img className={`avatar ${shape}`} src={imageUrl} alt="" onError={() => setBroken(true)} />;
  const initials = (name.match(/[\p{L}\p{N}]+/gu) ?? []).slice(0, 2).map((word) => Array.from(word)[0]).join("");
  const tint = Array.from(name).reduce((sum, letter) => (sum * 31 + letter.charCodeAt(0)) % 9973, 0) % tints;
  return <span className={`avatar tint-${tint} ${shape}`} aria-hidden data-initials={initials.toUpperCase()} />;
}
