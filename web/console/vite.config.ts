import react from "@vitejs/plugin-react";
import { defineConfig } from "vite";

const target = process.env.LINTEL_URL ?? "http://127.0.0.1:8080";

export default defineConfig({
  base: "/console/",
  plugins: [react()],
  html: { cspNonce: "__CSP_NONCE__" },
  // Nothing is inlined, since the content security policy allows no data: address.
  build: { outDir: "../dist/console", emptyOutDir: true, assetsInlineLimit: 0, chunkSizeWarningLimit: 900 },
  server: { proxy: { "/graphql": { target, ws: true }, "/dev/": target, "/console/config.json": target } },
});
