// Set these in .env.local, beside package.json.
const env = import.meta.env as { VITE_LINTEL_URL?: string; VITE_CLERK_PUBLISHABLE_KEY?: string };

export const lintelUrl = env.VITE_LINTEL_URL ?? "http://localhost:8080";
export const clerkKey = env.VITE_CLERK_PUBLISHABLE_KEY;
