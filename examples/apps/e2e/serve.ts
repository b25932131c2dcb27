import { once } from "node:events";
import { createServer as createHttpServer } from "node:http";
import type { AddressInfo } from "node:net";
import { fileURLToPath } from "node:url";
import { createServer } from "vite";
import { startLintel } from "../../../web/e2e/harness";

/** Starts Lintel, and runs a folder's page as the guide has it: on Vite's dev server, at another origin than Lintel's. */
export async function serve(folder: string) {
  const http = createHttpServer();
  await once(http.listen(0, "127.0.0.1"), "listening");
  const app = `http://127.0.0.1:${String((http.address() as AddressInfo).port)}`;
  const lintel = await startLintel("default", "--origins", app);
  Object.assign(process.env, { VITE_LINTEL_URL: lintel.url, VITE_CLERK_PUBLISHABLE_KEY: "" });
  const root = fileURLToPath(new URL(folder, import.meta.url));
  const vite = await createServer({ root, server: { middlewareMode: true, ws: { server: http } } });
  http.on("request", vite.middlewares);
  async function stop() {
    await Promise.all([vite.close(), lintel.stop()]);
    http.close();
  }
  return { app, lintel, stop };
}
