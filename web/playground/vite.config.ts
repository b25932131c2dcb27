import { defineConfig } from "vite";

export default defineConfig({
  base: "/playground/",
  build: {
    outDir: "../dist/playground",
    emptyOutDir: true,
    reportCompressedSize: false,
    chunkSizeWarningLimit: 1200,
    rolldownOptions: {
      // GraphiQL labels its icons for screen readers by their functions' names.
      output: { keepNames: true },
      // "use client" in a library means nothing to a page that is all client.
      onLog: (level, log, report) => {
        if (log.code !== "MODULE_LEVEL_DIRECTIVE") report(level, log);
      },
    },
  },
  // GraphiQL's style sheet is mostly fonts. The system's own do as well.
  css: { postcss: { plugins: [{ postcssPlugin: "no-fonts", AtRule: { "font-face": (rule) => void rule.remove() } }] } },
});
