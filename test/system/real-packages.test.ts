import { once } from "node:events";
import { cpSync, readFileSync, realpathSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { delimiter, join } from "node:path";
import { text } from "node:stream/consumers";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { FUNC } from "../support/cli.ts";
import {
  type Container,
  pushBaseImage,
  runImage,
  startRegistry,
  type TestRegistry,
} from "../support/oci/index.ts";
import { shell, userEnv } from "../support/package-shell.ts";
import { type Postgres, startPostgres } from "../support/postgres.ts";
import { makeDir, removeDir, writeFiles } from "../support/temp.ts";

const FIXTURE = join(import.meta.dirname, "real-packages");
// sharp links it. Real base images have all of glibc, but the tests' base has only what Node links.
const RESOLVER = "/lib/x86_64-linux-gnu/libresolv.so.2";

const scratch = makeDir();
const env = {
  ...userEnv(),
  PATH: [join(scratch, "tools/node_modules/.bin"), userEnv().PATH].join(delimiter),
  XDG_CACHE_HOME: join(scratch, "cache"),
  npm_config_store_dir: join(scratch, "store"),
};

const uploads: { url?: string; authorization?: string; body: string }[] = [];
const s3 = createServer(async (request, response) => {
  uploads.push({ url: request.url, authorization: request.headers.authorization, body: await text(request) });
  response.writeHead(200, { etag: '"stored"' }).end();
});

let registry: TestRegistry;
let postgres: Postgres;
let base: string;

async function startServers() {
  await once(s3.listen(0, "127.0.0.1"), "listening");
  postgres = await startPostgres();
  await postgres.query("create table notes (note text)");
  registry = await startRegistry();
  base = await pushBaseImage(registry);
}

async function install(manager: string) {
  const cwd = join(scratch, manager);
  cpSync(FIXTURE, cwd, { recursive: true });
  writeFiles(cwd, { ".env": "TOKEN=secret", "templates/.env": "TOKEN=secret", "notes.txt": "private" });
  if (manager === "pnpm")
    await shell("npm", ["install", "--prefix", join(scratch, "tools"), "pnpm@10.34.10"]);
  await shell(manager, ["install"], { cwd, env });
}

beforeAll(async () => {
  // All settle first, so that whatever did start is there to be stopped.
  const steps = [startServers(), install("npm"), install("pnpm")];
  await Promise.allSettled(steps);
  await Promise.all(steps);
});

afterAll(async () => {
  s3.close();
  await Promise.all([registry?.close(), postgres?.close()]);
  removeDir(scratch);
});

describe.each(["npm", "pnpm"])("packages installed by %s", (manager) => {
  const cwd = join(scratch, manager);
  const note = `é from ${manager}`;
  const build = (...flags: string[]) => shell(process.execPath, [FUNC, "build", ...flags], { cwd, env });
  let container: Container;

  const post = (name: string, input: unknown) =>
    fetch(`${container.url}/${name}`, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify(input),
    });
  async function call(name: string, input: unknown) {
    const response = await post(name, input);
    expect(response.ok, container.logs()).toBe(true);
    return response.status === 204 ? undefined : response.json();
  }

  beforeAll(async () => {
    const printed = await build("--push", "--image", `${registry.host}/${manager}`, "--base-image", base);
    container = await runImage(printed.trim(), {
      user: 123_456,
      env: {
        DATABASE_URL: postgres.url,
        S3_ENDPOINT: `http://127.0.0.1:${(s3.address() as AddressInfo).port}`,
      },
      mounts: [{ source: realpathSync(RESOLVER), destination: RESOLVER }],
    });
  });
  afterAll(async () => void (await container?.stop()));

  test("pg logs in to PostgreSQL and writes a row", async () => {
    expect(await call("save", { note })).toEqual([{ upper: `é FROM ${manager.toUpperCase()}` }]);
    expect((await postgres.query("select note from notes")).split("\n")).toContain(note);
  });

  test("pino logs through its own transport and through one from another package", async () => {
    await call("audit", { note });
    await expect
      .poll(container.logs, { timeout: 20_000 })
      .toContain(`"note":"${note}","msg":"through a worker"`);
    await expect.poll(container.logs).toContain(`through a worker {"note":"${note}"}`);
  });

  test("sharp resizes a picture", async () => {
    const png = Buffer.from((await call("thumbnail", { width: 16 })).png, "base64");
    expect([png.toString("latin1", 1, 4), png.readUInt32BE(16), png.readUInt32BE(20)]).toEqual([
      "PNG",
      16,
      8,
    ]);
  });

  test("the AWS SDK sends a signed request", async () => {
    expect(await call("upload", { note })).toEqual({ etag: '"stored"' });
    expect(uploads.at(-1)).toEqual({
      url: expect.stringMatching(/^\/notes\/first/),
      authorization: expect.stringMatching(/^AWS4-HMAC-SHA256 Credential=dummy\//),
      body: note,
    });
  });

  test("an included file is read at run time, and no other file of the project is there", async () => {
    expect(await call("greet", { name: "Ada" })).toEqual({ text: "Hello, Ada!" });
    const listing = "JSON.stringify(fs.readdirSync('.', { recursive: true }))";
    const paths: string[] = JSON.parse(await container.exec(["/nodejs/bin/node", "-p", listing]));
    const bundleOwn = /^(node_modules|[\w-]+\.mjs|package\.json|funqy\.cdx\.json)/;
    expect(paths.filter((path) => !bundleOwn.test(path)).sort()).toEqual([
      "templates",
      "templates/greeting.txt",
    ]);
    expect(paths.filter((path) => path.endsWith(".node"))).toEqual([
      expect.stringContaining("sharp-linux-x64"),
    ]);
  });

  test("a logged stack names the user's line", async () => {
    const lines = readFileSync(join(FIXTURE, "src/index.ts"), "utf8").split("\n");
    const line = lines.findIndex((source) => source.includes("Out of paper")) + 1;
    expect((await post("fail", {})).status).toBe(500);
    await expect.poll(container.logs, { timeout: 10_000 }).toContain(`src/index.ts:${line}:`);
  });

  test("an arm64 build is refused by name, until the command in its hint is run", async () => {
    const out = join(scratch, `${manager}-arm64`);
    const forArm = () => build("--target", "knative", "--platform", "linux/arm64", "--out", out);
    const refusal: string = await forArm().then(
      () => "It was built.",
      (error) => error.message,
    );
    expect(refusal).toMatch(/sharp@0\.35\.6 needs .*@img\/sharp-linux-arm64 to run on linux\/arm64/);

    const [command] = new RegExp(`\\b${manager} install .*`).exec(refusal)!;
    await shell("sh", ["-c", command], { cwd, env });
    await forArm();
    const shipped = await shell("ls", [join(out, "node_modules/@img")]);
    expect(shipped.match(/^sharp-.*linux.*/gm)).toEqual(["sharp-libvips-linux-arm64", "sharp-linux-arm64"]);
  });
});
