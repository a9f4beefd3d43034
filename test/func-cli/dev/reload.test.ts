import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readdirSync, renameSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { FUNC, tempProject } from "../../support/cli.ts";
import { childrenOf } from "../../support/processes.ts";
import { tempDir, writeFiles } from "../../support/temp.ts";
import { installed } from "../bundle/built.ts";
import { answering, SOON, startRun } from "./running.ts";

const LONG = { timeout: 90_000 };

test("every kind of save goes live, with no call refused and nothing left behind", LONG, async () => {
  const yaml = (value) =>
    `name: sample\nbuild: { include: [pages] }\nrun:\n  envs:\n    - { name: A, value: ${value} }\n    - { name: B, value: "{{ secret:db:key }}" }\n`;
  const root = tempDir({
    "lib/package.json": '{ "name": "lib", "main": "src/index.ts" }',
    "lib/src/index.ts": 'export const lib = "";',
    "app/func.yaml": yaml("a"),
    "app/pages/a.txt": "",
    "app/src/word.ts": 'export const word = "";',
    "app/index.ts": answering(
      "[word, lib, process.env.A, process.env.B, read].join()",
      `import { existsSync, readFileSync, writeFileSync } from "node:fs";
      import { lib } from "lib";
      import { word } from "./src/word.ts";
      writeFileSync("state.json", "{}");
      const files = [".env.dev", "config/application.yaml", "pages/new/b.txt"];
      const read = files.filter(existsSync).map((file) => readFileSync(file, "utf8"));`,
    ),
    "app/.func/funqy-run-999999999-abcdef/index.mjs": "of a run that was killed",
  });
  const cwd = join(root, "app");
  mkdirSync(join(cwd, "node_modules"));
  symlinkSync(join(root, "lib"), join(cwd, "node_modules/lib"));
  const { save, call, text, child, output } = await startRun(cwd);
  const word = (mark) => ({ "src/word.ts": `export const word = "${mark}";` });
  const saves = {
    plain: (mark) => save(word(mark)),
    renamed(mark) {
      renameSync(join(cwd, "src/word.ts"), join(cwd, "src/word.ts~"));
      save({ "src/draft.tmp": word(mark)["src/word.ts"] });
      renameSync(join(cwd, "src/draft.tmp"), join(cwd, "src/word.ts"));
    },
    replacedFolder(mark) {
      rmSync(join(cwd, "src"), { recursive: true });
      save(word(mark));
    },
    burst(mark) {
      for (let count = 0; count < 50; count++) save(word(count));
      save(word(mark));
    },
    workspace: (mark) => save({ "../lib/src/index.ts": `export const lib = "${mark}";` }),
    funcYaml: (mark) => save({ "func.yaml": yaml(mark) }),
    secret: (mark) => save({ "func.local.yaml": `secrets: { db: { key: ${mark} } }` }),
    dotEnv: (mark) => save({ ".env.dev": `C=${mark}` }),
    config: (mark) => save({ "config/application.yaml": `c: ${mark}` }),
    included: (mark) => save({ "pages/new/b.txt": mark }),
  };
  const statuses = new Set();
  for (const [mark, change] of Object.entries(saves)) {
    change(mark);
    await expect
      .poll(async () => {
        const answers = await Promise.all([call(), call(), call()]);
        for (const { status } of answers) statuses.add(status);
        return (await Promise.all(answers.map((answer) => answer.text())))[0];
      }, SOON)
      .toContain(mark);
  }
  expect([...statuses]).toEqual([200]);
  await expect.poll(() => childrenOf(child.pid!).length, SOON).toBe(2);
  await expect.poll(() => readdirSync(join(cwd, ".func")).length, SOON).toBe(2);
  expect(output()).toMatch(/^Reloaded in \d+ ms \(src\/word\.ts\)$/m);
  expect(output()).not.toContain("state.json");
  expect(output().match(/B is not set/g)).toHaveLength(1);
  expect(await text()).toContain("secret");
});

test("a call in flight finishes on the old code", LONG, async () => {
  const waiting = `import { existsSync } from "node:fs";
    async function wait() {
      console.log("waiting");
      while (!existsSync("go")) await new Promise((done) => setTimeout(done, 10));
      return (await import("./late.ts")).late;
    }`;
  const cwd = tempProject({
    "late.ts": 'export const late = "old";',
    "index.ts": answering("wait()", waiting),
  });
  const { text, save, printed } = await startRun(cwd);
  const inFlight = text();
  await printed(/waiting/);
  save({ "index.ts": answering('"new"') });
  await printed(/Reloaded/);
  expect(await text()).toContain("new");
  save({ go: "" });
  expect(await inFlight).toContain("old");
});

test("each kind of failure names its file and line, and the next save recovers", LONG, async () => {
  const good = { "func.yaml": "name: sample\n", "index.ts": answering('"good"'), "func.local.yaml": "" };
  const { call, text, save, printed, output } = await startRun(tempProject(good));
  const hook = 'import { onStart } from "funqy"; export const start = onStart(() => JSON.parse("{"));';
  for (const [file, line, source, cause, cure = { [file]: good[file] }] of [
    ["index.ts", 2, answering("1", "const = ;"), /does not compile/],
    ["index.ts", 2, answering("1", 'throw new Error("no database");'), /Error: no database/],
    ["index.ts", 2, answering("1", hook), /SyntaxError/],
    ["index.ts", 3, answering("process.exit(7)"), /ended with 7.*process\.exit\(7\)/s],
    ["func.yaml", 2, "name: sample\nrun: 3\n", /run /],
    ["func.local.yaml", 2, "secrets:\n  db: hunter2\n", /key: value/],
    [
      "index.ts",
      2,
      answering("x", 'import { x } from "./a/b.ts";'),
      /resolve/,
      { "a/b.ts": 'export const x = "good";' },
    ],
  ] as any) {
    const before = output().length;
    save({ [file]: source });
    await expect.poll(async () => (await call()).status, SOON).toBe(500);
    const answer = await call();
    expect(answer.headers.get("content-type")).toBe("application/problem+json");
    expect(await answer.json()).toMatchObject({ file, line, detail: expect.stringMatching(cause) });
    await expect.poll(() => output().slice(before), SOON).toContain(`${file}:${line}:`);
    save(cure);
    await expect.poll(text, SOON).toBe('"good"');
  }
  await printed(/Save a file to try again/);
  expect(output()).not.toContain("hunter2");
});

test("in a terminal, a first start that fails waits for a save", LONG, async () => {
  const cwd = tempProject({ "func.yaml": "name: [\n", "index.ts": answering('"good"') });
  const terminal = tempDir({
    "tty.cjs": "process.stdout.isTTY = process.stderr.isTTY = true;\nprocess.stderr.hasColors = () => false;",
  });
  const args = ["--require", join(terminal, "tty.cjs"), FUNC, "run", "--address", "127.0.0.1:0"];
  const child = spawn(process.execPath, args, { cwd, env: { HOME: terminal } });
  const ended = once(child, "close");
  onTestFinished(async () => void (child.kill() && (await ended)));
  let output = "";
  child.stderr.on("data", (text) => (output += text));
  await expect.poll(() => output, SOON).toMatch(/func\.yaml:\d.*Save a file/s);
  writeFiles(cwd, { "func.yaml": "name: sample\n" });
  const [url] = /http:\S+/.exec(output)!;
  await expect.poll(async () => (await fetch(url, { method: "POST" })).text(), SOON).toBe('"good"');
});

test("packages that are not compiled keep a build's order and exports", LONG, async () => {
  const cwd = tempProject({
    "setup.ts": 'process.env.SET = "early";',
    "index.ts": answering(
      "[common, module, loose, shared].join()",
      `import "./setup.ts"; import { common } from "common"; import { module } from "esm";
      import { loose } from "loose"; import { shared } from "shared"; export { other } from "shared";`,
    ),
    ...installed("common", { "index.js": 'Object.assign(exports, { ["com" + "mon"]: process.env.SET });' }),
    ...installed("loose", {
      "index.js": 'export { loose } from "./b";',
      "b.js": 'export const loose = "loose";',
    }),
    "node_modules/esm/package.json": '{ "type": "module" }',
    "node_modules/esm/index.js": "export const module = process.env.SET;",
    "node_modules/shared/package.json":
      '{ "type": "module", "sideEffects": false, "peerDependencies": { "funqy": "*" } }',
    "node_modules/shared/index.js":
      'import { Funq } from "funqy"; export const shared = "shared", other = Funq(() => 1);',
  });
  expect(await (await startRun(cwd)).text("/main")).toBe('"early,early,loose,shared"');
});

test("a spare process whose packages have read a variable is not used once that changes", LONG, async () => {
  const yaml = (value) => `name: sample\nrun: { envs: [{ name: A, value: ${value} }] }`;
  const cwd = tempProject({
    "func.yaml": yaml("old"),
    "index.ts": answering("read", 'import { read } from "pure";'),
    "node_modules/pure/package.json": '{ "type": "module", "sideEffects": false }',
    "node_modules/pure/index.js": 'export const read = process.env.A; console.log("loaded");',
  });
  const { text, save, printed } = await startRun(cwd);
  await printed(/^loaded$.*^loaded$/ms);
  save({ "func.yaml": yaml("new") });
  await printed(/Reloaded/);
  expect(await text()).toBe('"new"');
});
