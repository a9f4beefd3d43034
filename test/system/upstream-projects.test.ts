import { type ChildProcess, execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { join } from "node:path";
import { promisify } from "node:util";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { writeFiles } from "../../func-cli/bundle/folder.ts";
import { bundle } from "../../func-cli/bundle/index.ts";
import { loadProject } from "../../func-cli/project/index.ts";
import { BATCH, CE, EVENT, JSON_TYPE, STRUCTURED } from "../support/app.ts";
import { REPOSITORY } from "../support/cli.ts";
import { recordingReporter } from "../support/reporter.ts";
import { makeDir, removeDir } from "../support/temp.ts";

interface Sent {
  method?: string;
  path?: string;
  headers?: Record<string, string>;
  body?: string;
}

const ORIGIN = "https://shop.example";
const dir = makeDir({
  "func.yaml": "specVersion: 0.36.0\nname: stock\nruntime: node\nincludeRaw: true\nbodyLimit: 2000\n",
  "package.json": JSON.stringify({
    scripts: { start: "faas-js-runtime ./index.cjs" },
    dependencies: { "faas-js-runtime": "3.0.2" },
  }),
  "index.cjs": readFileSync(join(import.meta.dirname, "upstream-projects/index.cjs")),
});
const children: ChildProcess[] = [];
let real: Awaited<ReturnType<typeof start>>;
let ours: typeof real;

async function start(args: string[]) {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), "close");
  const env = { ADDRESS: "127.0.0.1", PORT: `${port}`, FUNC_LOG_LEVEL: "info", LIVENESS_URL: "/alive" };
  const child = spawn(process.execPath, args, { cwd: dir, env, stdio: ["ignore", "pipe", "inherit"] });
  children.push(child);
  let output = "";
  child.stdout.on("data", (chunk) => {
    output += chunk;
  });
  await vi.waitFor(() => expect(output).toMatch(/listening/i), { timeout: 30_000 });

  async function ask({ method = "POST", path = "/", headers, body }: Sent) {
    const response = await fetch(`http://127.0.0.1:${port}${path}`, {
      method,
      headers: { origin: ORIGIN, ...headers },
      body: body === undefined ? undefined : Buffer.from(body),
      redirect: "manual",
      signal: AbortSignal.timeout(10_000),
    });
    const incidental = /^(date|connection|keep-alive|content-length|transfer-encoding|vary|ce-time)$/;
    const text = Buffer.from(await response.arrayBuffer()).toString("latin1");
    return {
      status: response.status,
      headers: { ...Object.fromEntries([...response.headers].filter(([name]) => !incidental.test(name))) },
      cookies: response.headers.getSetCookie(),
      body: text.startsWith('{"seen"') ? JSON.parse(text).seen : text.replace(/"time":"[^"]+"/, ""),
    };
  }
  return { child, ask, output: () => output };
}

beforeAll(async () => {
  await promisify(execFile)("npm", ["install", "--prefer-offline", "--no-audit", "--no-fund"], { cwd: dir });
  const reporter = recordingReporter();
  const { main, files } = await bundle(await loadProject(dir, reporter), { target: "standalone", reporter });
  await writeFiles(files, join(dir, "out"));
  const loopback = join(REPOSITORY, "test/bench/peers/loopback.cjs");
  real = await start(["-r", loopback, "node_modules/faas-js-runtime/bin/cli.js", "./index.cjs"]);
  ours = await start([join("out", main)]);
});

afterAll(() => {
  for (const child of children) child.kill("SIGKILL");
  removeDir(dir);
});

const both = (sent: Sent) => Promise.all([real.ask(sent), ours.ask(sent)]);
const get = (path: string): Sent => ({ method: "GET", path });
const post = (type: string, body: string, more = {}): Sent => ({
  headers: { "content-type": type, ...more },
  body,
});
const doing = (name: string, more = {}): Sent => ({ headers: { "x-case": name, ...more } });
const structured = (members: object): Sent => ({
  headers: STRUCTURED,
  body: JSON.stringify({ ...EVENT, ...members }),
});

describe("the same answer", () => {
  test.each<[string, Sent]>([
    ["GET", get("/")],
    ["a query", get("/?a=1&a=2&b.c=x+y&d[e]=%C3%A9&empty&b=%")],
    ["HEAD", { method: "HEAD" }],
    ["a preflight", { method: "OPTIONS", headers: { "access-control-request-method": "POST" } }],
    ["no body", {}],
    ["JSON and a query", { ...post("application/json", '{"a":[1]}'), path: "/?q=1" }],
    ["JSON with a charset", post("application/json; charset=utf-8", '"é"')],
    ["JSON inside a JSON string", post("application/json", '"{\\"a\\":1}"')],
    ["text", post("text/plain", '{"a":1}')],
    ["empty text", post("text/plain", "")],
    ["XML", post("application/xml", "<a/>")],
    ["CSV", post("text/csv", "a,b")],
    ["bytes with no type", { body: '{"a":1}' }],
    ["a form", post("application/x-www-form-urlencoded", "a[b]=1&l[]=x&l[]=y&c.d=%C3%A9+z")],
    ["a stray ce- header", post("text/plain", "a", { "ce-note": "x" })],
    ["a binary event", post("application/json", '{"a":1}', { ...CE, "ce-subject": "s", "ce-region": "eu" })],
    ["an event with JSON inside a string", post("application/json", '"{\\"a\\":1}"', CE)],
    ["an event with text", post("text/plain", "123", CE)],
    ["an event with bytes", post("image/png", "abc", CE)],
    ["an event with no data", { headers: CE }],
    ["an event of version 0.3", post("application/json", "[1]", { ...CE, "ce-specversion": "0.3" })],
    ["a structured event", structured({ data: { a: 1 }, time: "2020-01-01T00:00:00Z", region: "eu" })],
    ["liveness at LIVENESS_URL", get("/alive")],
    ["readiness at its path", get("/ready")],
    ["an async check", get("/ready?mode=async")],
    ["a check that replies later", get("/ready?mode=later")],
  ])("to %s", async (_, sent) => {
    const [expected, actual] = await both(sent);
    expect(actual).toEqual(expected);
    expect(expected.status).toBe(sent.method === "OPTIONS" ? 204 : sent.path?.endsWith("later") ? 503 : 200);
  });

  test.each([
    ...[
      "nothing",
      "null",
      "zero",
      "false",
      "empty text",
      "true",
      "number",
      "text",
      "object",
      "list",
      "buffer",
    ],
    ...["status alone", "status as text", "headers alone", "text body", "object body", "null body"],
    ...["empty body", "number body", "body with 204", "redirect", "html", "object as text", "own JSON type"],
    ...["image", "event", "text event", "binary event", "empty event", "built event"],
    ...["error with a status", "error with a status as text", "defaults"],
  ])("for the result: %s", async (name) => {
    for (const headers of [{}, CE]) {
      const [expected, actual] = await both(doing(name, headers));
      expect(actual).toEqual(expected);
      expect(expected.body).not.toHaveProperty("isStarted");
    }
  });

  test.each<[string, Sent, number]>([
    ["bad JSON", post("application/json", "{"), 400],
    ["a body over bodyLimit", post("text/plain", "x".repeat(2001)), 413],
    ["another path", get("/nowhere"), 404],
    ["a check that throws", get("/ready?mode=throw"), 500],
    ["an object sent as HTML", doing("object as html"), 500],
  ])("in its status, to %s", async (_, sent, status) => {
    expect((await both(sent)).map((each) => each.status)).toEqual([status, status]);
  });

  test("in the log's messages and fields", async () => {
    await both(doing("log"));
    await vi.waitFor(() =>
      expect([real, ours].every(({ output }) => output().includes("LOG end"))).toBe(true),
    );
    const [expected, actual] = [real, ours].map(({ output }) =>
      output()
        .split("\n")
        .filter((line) => line.includes("LOG "))
        .map((line) => JSON.parse(line))
        .map(({ msg, message, sku, dropped }) => [msg ?? message, sku, dropped]),
    );
    expect(actual).toEqual(expected);
    expect(actual).toHaveLength(6);
  });
});

// Each row is in docs/upstream-projects.md.
describe("a different answer, on purpose", () => {
  const hidden = { status: 500, body: expect.not.stringContaining("no stock") };
  const allowing = (origin: string) => ({ headers: { "access-control-allow-origin": origin } });
  const noOrigin = {
    headers: expect.not.objectContaining({ "access-control-allow-origin": expect.anything() }),
  };
  const bytes = { type: "Buffer", data: [1, 2] };

  test.each<[string, Sent, object, object]>([
    ["an error with no status", doing("error"), { status: 500, body: "no stock" }, hidden],
    [
      "a system error",
      doing("system error"),
      { status: 500, body: expect.stringContaining("FST_ERR") },
      hidden,
    ],
    [
      "a query that names a field",
      { ...doing("headers"), path: "/?headers=x" },
      { body: { isStarted: true } },
      { body: "object" },
    ],
    [
      "a forged event",
      get("/?cloudevent=x"),
      { body: { shown: "x" } },
      { body: expect.not.objectContaining({ shown: "x" }) },
    ],
    [
      "an origin that cors() lacks",
      { headers: { origin: "https://other.example" } },
      allowing("null"),
      noOrigin,
    ],
    [
      "an event with no source",
      { headers: { "ce-specversion": "1.0", "ce-id": "1", "ce-type": "t" } },
      { status: 500 },
      { status: 400 },
    ],
    [
      "an event with no id",
      { headers: { "ce-specversion": "1.0", "ce-source": "/s", "ce-type": "t" } },
      { status: 200 },
      { status: 400 },
    ],
    ["an unknown version", { headers: { ...CE, "ce-specversion": "9" } }, { status: 200 }, { status: 400 }],
    [
      "data_base64",
      structured({ data_base64: "AQI=" }),
      { body: { shown: { data: { 0: 1, 1: 2 } } } },
      { body: { shown: { data: bytes } } },
    ],
    [
      "a batch",
      { headers: { ...BATCH, "x-case": "event" }, body: JSON.stringify([EVENT]) },
      { status: 500 },
      { status: 200, body: expect.stringMatching(/^\[.*stock.held/) },
    ],
    ["JSON with no body", { headers: JSON_TYPE }, { status: 400 }, { status: 200 }],
    ["a stream", doing("stream"), { body: "" }, { body: "a,b\n1,2\n" }],
    [
      "a Buffer sent as text",
      doing("buffer as text"),
      { body: expect.stringContaining('"Buffer"') },
      { body: "hi" },
    ],
    ["PUT", { method: "PUT" }, { status: 404 }, { status: 405 }],
    ["an event at another path", { headers: CE, path: "/x" }, { status: 404 }, { status: 200 }],
    ["/handle", get("/handle"), { status: 404 }, { status: 200 }],
    ["the usual path of a moved check", get("/health/readiness"), { status: 404 }, { body: "ready" }],
    ["/metrics", get("/metrics"), { status: 200 }, { status: 404 }],
  ])("to %s", async (_, sent, upstream, funqy) => {
    const answers = await both(sent);
    expect(answers).toMatchObject([upstream, funqy]);
    expect(answers[0]).not.toEqual(answers[1]);
  });
});

test("both run shutdown on SIGTERM, and end well", async () => {
  for (const { child, output } of [real, ours]) {
    child.kill("SIGTERM");
    expect((await once(child, "close"))[0]).toBe(0);
    expect(output()).toContain("shut down");
  }
});
