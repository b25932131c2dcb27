import { CircleAlert, CircleCheck, X } from "lucide-react";
import { createContext, useCallback, useEffect, useState, type ReactNode } from "react";
import { Button } from "./Button";
import { useProvided } from "./context";

type Mood = "good" | "bad";
const ToastContext = createContext<((text: string, mood?: Mood) => void) | null>(null);
export const useToast = () => useProvided(ToastContext);

/** Announces the outcome of the last write. A refusal stays until it is dismissed. */
export function Toasts({ children }: { children: ReactNode }) {
  const [toast, setToast] = useState<{ text: string; mood: Mood }>();
  const show = useCallback((text: string, mood: Mood = "good") => setToast({ text, mood }), []);
  useEffect(() => {
    if (toast?.mood !== "good") return;
    const timer = setTimeout(() => setToast(undefined), 6000);
    return () => clearTimeout(timer);
  }, [toast]);
  return (
    <ToastContext value={show}>
      {children}
      <div className="toasts" aria-live="polite" data-live-announcer="true">
        {toast && (
          <div className={`toast ${toast.mood}`}>
            {toast.mood === "good" ? <CircleCheck /> : <CircleAlert />}
            <span>{toast.text}</span>
            <Button tone="quiet" aria-label="Dismiss" onPress={() => setToast(undefined)}><X /></Button>
          </div>
        )}
      </div>
    </ToastContext>
  );
}
