import { defineConfig } from "vite";

// Lintel is told this origin, so another port would be refused.
export default defineConfig({ server: { port: 5173, strictPort: true } });
