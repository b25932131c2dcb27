import type { Storage } from "@graphiql/toolkit";

/** GraphiQL's history keeps each operation's headers, even when told not to persist them, and a token would be among them. */
const withoutHeaders = (json: string) => JSON.stringify(JSON.parse(json), (key, value: unknown) => (key === "headers" ? null : value));

/** A part of localStorage. The console shares the origin, and GraphiQL's "Clear data" must leave its keys alone. */
export function storageUnder(name: string): Storage {
  const prefix = `playground:${name}:`;
  const keys = () => Object.keys(localStorage).filter((key) => key.startsWith(prefix));
  return {
    getItem: (key) => localStorage.getItem(prefix + key),
    setItem: (key, value) => {
      localStorage.setItem(prefix + key, /:(queries|favorites|tabState)$/.test(key) ? withoutHeaders(value) : value);
    },
    removeItem: (key) => {
      localStorage.removeItem(prefix + key);
    },
    clear: () => {
      for (const key of keys()) localStorage.removeItem(key);
    },
    get length() {
      return keys().length;
    },
  };
}
