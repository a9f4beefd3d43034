import { type ChildProcess, spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { readFileSync, symlinkSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from "node:zlib";
import { HTTP } from "cloudevents";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { CE, JSON_TYPE } from "../support/app.ts";
import { FUNC, REPOSITORY } from "../support/cli.ts";
import { shell } from "../support/package-shell.ts";
import { makeDir, removeDir, writeFiles } from "../support/temp.ts";

// The packages that hold only this machine's binary, so that no install script runs.
const isArm = process.arch === "arm64";
const WORKERD = `@cloudflare/workerd-${process.platform}-${isArm ? "arm64" : "64"}`;
const BUN = `@oven/bun-${process.platform}-${isArm ? "aarch64" : "x64"}`;

const SOURCE = `
import { Funq, onStart } from "funqy";
import { cors } from "funqy/middleware";
export { uppercase } from ${JSON.stringify(join(REPOSITORY, "examples/uppercase/src/index.ts"))};
export const browsers = cors();
let starts = 0;
export const up = onStart(async () => { await new Promise((done) => setTimeout(done, 20)); starts++; });
export const host = Funq(() => ({ starts, hasProcess: "process" in globalThis }));
export const echo = Funq((input) => input);
export const notify = Funq((data, { emit }) => emit({ type: "seen", data }));
export const packed = Funq(() => new Response(new Uint8Array([${gzipSync("once").join()}]), { headers: { "content-encoding": "gzip" } }));
export const fails = Funq(() => { throw new Error("s3cret"); });
export const ticks = Funq(async function* (_, { signal, log }) {
  signal.addEventListener("abort", () => log.info("The ticks were aborted"));
  for (let n = 0; n < 1000; n++) { yield n; await new Promise((done) => setTimeout(done, 20)); }
});
`;

/** A date from before Node's modules were on by default. The Worker can reach only loopback. */
const workerdConfig = (env: Record<string, string>) => `
using Workerd = import "/workerd/workerd.capnp";
const config :Workerd.Config = (
  services = [
    (name = "main", worker = (
      modules = [(name = "index.mjs", esModule = embed "out/index.mjs")],
      compatibilityDate = "2025-06-01",
      compatibilityFlags = ["enable_request_signal"],
      bindings = [${Object.entries(env).map(([name, text]) => `(name = "${name}", text = "${text}")`)}],
    )),
    (name = "internet", network = (allow = ["127.0.0.1/32"])),
  ],
  sockets = [(name = "http", address = "127.0.0.1:0", http = (), service = "main")],
);`;

const BUN_MAIN = `
import { fetch } from "./out/index.mjs";
console.log(JSON.stringify({ port: Bun.serve({ hostname: "127.0.0.1", port: 0, fetch }).port }));`;

const dir = makeDir({ "package.json": "{}", "app/func.yaml": "name: sample\n", "app/index.ts": SOURCE });
const emitted: object[] = [];
const sink = createServer(async (request, response) => {
  const body = Buffer.concat(await request.toArray()).toString();
  emitted.push(HTTP.toEvent({ headers: request.headers, body }));
  response.writeHead(202).end();
});

beforeAll(async () => {
  await shell("npm", ["install", "--ignore-scripts", `${WORKERD}@1.20261211.1`, `${BUN}@1.5.0`], {
    cwd: dir,
  });
  symlinkSync(join(REPOSITORY, "node_modules"), join(dir, "app/node_modules"));
  await shell(process.execPath, [FUNC, "build", "--target", "fetch", "--out", "../out"], {
    cwd: join(dir, "app"),
  });
  await once(sink.listen(0, "127.0.0.1"), "listening");
});
afterAll(() => {
  sink.close().closeAllConnections();
  removeDir(dir);
});

describe.each(["workerd", "bun"])("the built folder under %s", (runtime) => {
  let child: ChildProcess;
  let output = "";
  let url: string;
  const post = (path: string, body: string | Uint8Array, headers: object = {}) =>
    fetch(url + path, { method: "POST", headers: { ...JSON_TYPE, ...headers }, body });

  beforeAll(async () => {
    const K_SINK = `http://127.0.0.1:${(sink.address() as AddressInfo).port}`;
    const env = { K_SINK, FUNQY_LIMITS_BODY: "64KiB" };
    writeFiles(dir, { "config.capnp": workerdConfig(env), "main.mjs": BUN_MAIN });
    const binary = join(dir, "node_modules", runtime === "bun" ? BUN : WORKERD, "bin", runtime);
    child =
      runtime === "bun"
        ? spawn(binary, ["main.mjs"], { cwd: dir, env: { ...env, HOME: dir, DO_NOT_TRACK: "1" } })
        : spawn(binary, ["serve", "config.capnp", "--control-fd=1"], { cwd: dir, env: {} });
    for (const stream of [child.stdout!, child.stderr!]) {
      stream.on("data", (chunk) => {
        output += chunk;
      });
    }
    await vi.waitFor(() => expect(output).toMatch(/"port":\d+/), 20_000);
    url = `http://127.0.0.1:${/"port":(\d+)/.exec(output)![1]}`;
  });
  afterAll(() => void child?.kill("SIGKILL"));

  test("the first calls share one start", async () => {
    const replies = await Promise.all([1, 2, 3].map(async () => (await fetch(`${url}/host`)).json()));
    expect(replies).toEqual(Array(3).fill({ starts: 1, hasProcess: runtime === "bun" }));
  });

  test.each(["caf%C3%A9", Buffer.from("café").toString("latin1")])(
    "uppercase answers an event whose subject is sent as %s",
    async (subject) => {
      const reply = await post("/", '{"input":"hi"}', {
        ...CE,
        "ce-type": "uppercase",
        "ce-subject": subject,
      });
      expect(await reply.json()).toEqual({ input: "hi", operation: "café", output: "HI", error: null });
      expect(reply.headers.get("ce-id")).toMatch(/^[\da-f-]{36}$/);
      expect(reply.headers.get("access-control-allow-origin")).toBe("*");
    },
  );

  test("bad input is a 400, and a failure's cause is only in the log", async () => {
    expect((await post("/uppercase", '{"input":1}')).status).toBe(400);
    const reply = await fetch(`${url}/fails`);
    expect([reply.status, await reply.text()]).toEqual([500, expect.not.stringContaining("s3cret")]);
    await vi.waitFor(() => expect(output).toContain("s3cret"));
  });

  test("emit reaches the sink that the host's environment names", async () => {
    expect((await post("/notify", JSON.stringify({ runtime }))).status).toBe(204);
    expect(emitted.at(-1)).toMatchObject({ type: "seen", source: "notify", data: { runtime } });
  });

  test.each([
    ["gzip", gzipSync],
    ["deflate", deflateSync],
    ["deflate", deflateRawSync],
    ["br", brotliCompressSync],
  ])("%s (%#) is unpacked, up to the limit", async (coding, pack) => {
    const send = (text: string | Buffer) => post("/echo", pack(text), { "content-encoding": coding });
    if (runtime === "workerd" && coding === "br") return expect((await send("[1]")).status).toBe(415);
    expect(await (await send("[1]")).json()).toEqual([1]);
    expect((await send(Buffer.alloc(2 ** 21))).status).toBe(413);
  });

  test("a bomb is never unpacked whole", async () => {
    const status = () => readFileSync(`/proc/${child.pid}/status`, "utf8");
    const peakMiB = () => Number(/VmHWM:\s*(\d+)/.exec(status())![1]) / 1024;
    const before = peakMiB();
    const bomb = gzipSync(Buffer.alloc(60 * 2 ** 20));
    expect(bomb.length).toBeLessThan(65_536);
    expect((await post("/echo", bomb, { "content-encoding": "gzip" })).status).toBe(413);
    expect(peakMiB() - before).toBeLessThan(40);
  });

  test("a packed body of many slices arrives whole", async () => {
    const text = randomBytes(30_000).toString("hex");
    const reply = await post("/echo", gzipSync(JSON.stringify(text)), { "content-encoding": "gzip" });
    expect(await reply.json()).toBe(text);
  });

  test("an oversized body is a 413", async () => {
    expect((await post("/echo", Buffer.alloc(70_000))).status).toBe(413);
  });

  test("a packed answer is not packed again", async () => {
    expect(await (await fetch(`${url}/packed`)).text()).toBe("once");
  });

  test("items arrive as they are yielded, and leaving fires the signal", async () => {
    const reader = (await fetch(`${url}/ticks`)).body!.getReader();
    expect(Buffer.from((await reader.read()).value).toString()).toMatch(/^data: 0\n\n/);
    expect(output).not.toContain("The ticks were aborted");
    await reader.cancel();
    await vi.waitFor(() => expect(output).toContain("The ticks were aborted"), 5000);
  });
});
