import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { bundleOf, tempClient } from "../support/oci/client.ts";
import { pushBaseImage, runImage, startRegistry, type TestRegistry } from "../support/oci/index.ts";
import { tempDir } from "../support/temp.ts";

const bundle = bundleOf({
  "data/greeting.txt": "hello",
  "index.cjs": `
    const fs = require("node:fs");
    const { env, pid } = process;
    let write = "allowed";
    try { fs.writeFileSync("/app/new", ""); } catch (error) { write = error.code; }
    const greeting = fs.readFileSync("data/greeting.txt", "utf8");
    const facts = { pid, uid: process.getuid(), mode: env.NODE_ENV, extra: env.EXTRA, write, greeting };
    require("node:http").createServer((_, response) => response.end(JSON.stringify(facts))).listen(env.PORT, env.ADDRESS);
    process.on("SIGTERM", () => { console.log("stopping"); process.exit(0); });`,
});

let source: TestRegistry;
let target: TestRegistry;
beforeAll(async () => {
  source = await startRegistry();
  target = await startRegistry();
});
afterAll(() => Promise.all([source?.close(), target?.close()]));

test("an image on a distroless-like base is mounted, and runs as non-root on a read-only root", async () => {
  const client = tempClient();
  const image = await client.publish(await pushBaseImage(source), `${source.host}/fn`, { bundle });
  expect(client.reporter.details.filter((line) => line.includes(" mounted"))).toHaveLength(1);

  const container = await runImage(`${source.host}/fn:latest@${image.digest}`);
  onTestFinished(async () => void (await container.stop()));
  const facts = await (await fetch(container.url)).json();
  expect(facts).toEqual({ pid: 1, uid: 65532, mode: "production", write: "EROFS", greeting: "hello" });
  expect(await container.stop()).toBe(0);
  expect(container.logs()).toContain("stopping");
});

test("a Docker-format base with an entrypoint script is copied across registries, and runs as any user", async () => {
  const base = await pushBaseImage(source, { name: "official", format: "v2s2", style: "slim" });
  const image = await tempClient().publish(base, `${target.host}/fn`, { bundle });

  const mounts = [
    { source: tempDir({ "db/type": "postgresql" }).concat("/db"), destination: "/bindings/db" },
  ];
  const container = await runImage(`${target.host}/fn@${image.digest}`, {
    user: 123_456,
    env: { EXTRA: "1" },
    mounts,
  });
  onTestFinished(async () => void (await container.stop()));
  expect(await (await fetch(container.url)).json()).toMatchObject({ pid: 1, uid: 123_456, extra: "1" });
  expect(await container.exec(["node", "-p", "fs.readFileSync('/bindings/db/type', 'utf8')"])).toBe(
    "postgresql\n",
  );
});
