import { spawn } from "node:child_process";
import { once } from "node:events";
import { onTestFinished } from "vitest";

const SCRIPT = `
  const server = require("node:http").createServer((request, response) => {
    const sku = new URL(request.url, "http://backend").searchParams.get("sku");
    setTimeout(() => response.end(JSON.stringify({ sku, cents: 250, by: process.pid })), 5);
  });
  server.listen(0, "127.0.0.1", () => console.log(String(server.address().port)));`;

/** A prices service in a process of its own, which ends with the test. */
export async function startBackend() {
  const child = spawn(process.execPath, ["-e", SCRIPT], { stdio: ["ignore", "pipe", "inherit"] });
  onTestFinished(() => void child.kill("SIGKILL"));
  const [port] = await once(child.stdout, "data");
  return {
    pid: child.pid,
    address: `127.0.0.1:${Number(String(port))}`,
    kill: () => child.kill("SIGKILL"),
    /** Its port still takes connections, and nothing answers. */
    hang: () => child.kill("SIGSTOP"),
  };
}
