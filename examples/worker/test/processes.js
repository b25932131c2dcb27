// Starts and stops the programs that the test needs.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";

/** @type {Set<() => Promise<void>>} */
const running = new Set();

export async function stopAll() {
  await Promise.all([...running].map((stop) => stop()));
}

for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => void stopAll().then(() => process.exit(1)));

/**
 * Runs a program until it prints what `ready` matches. `found` is that pattern's first group.
 * @param {string} program
 * @param {string[]} args
 * @param {RegExp} ready
 */
export async function start(program, args, ready, env = process.env) {
  const child = spawn(program, args, { env });
  const exited = once(child, "close");
  async function stop() {
    running.delete(stop);
    child.kill("SIGINT");
    await exited;
  }
  running.add(stop);

  let output = "";
  /** @type {string} */
  const found = await new Promise((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on("data", (chunk) => {
        output += String(chunk);
        const group = ready.exec(output)?.[1];
        if (group) resolve(group);
      });
    }
    exited.then(() => reject(new Error(`${program} stopped before it was ready:\n${output}`)), reject);
  });
  return { found, stop, output: () => output };
}

/**
 * Makes a server listen on loopback, and returns its port.
 * @param {import("node:net").Server} server
 */
export async function listen(server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  return /** @type {import("node:net").AddressInfo} */ (server.address()).port;
}

export async function freePort() {
  const probe = createServer();
  const port = await listen(probe);
  await once(probe.close(), "close");
  return port;
}
