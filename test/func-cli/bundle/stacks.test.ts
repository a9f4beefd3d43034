import { expect, test } from "vitest";
import { startFunc, tempProject } from "../../support/cli.ts";
import { installed, start } from "./built.ts";

const FILES = {
  "src/index.ts": `import { Funq } from "funqy";
import { fail } from "failing";
interface Gone { line: 3 }
export class Orders {
  @Funq place() {
    console.error(new Error("printed " + import.meta.dirname.length));
    fail();
  }
}`,
  ...installed("failing", { "index.js": 'exports.fail = () => {\n  throw new Error("no");\n};' }),
};

test.each([
  ["a built function", start],
  ["func run", async (cwd: string) => startFunc(["run", "--address", "127.0.0.1:0"], { cwd })],
])("stacks name source lines in %s", async (_, run) => {
  const { printed, output } = await run(tempProject(FILES));
  const [url] = await printed(/http:\/\/127\.0\.0\.1:\d+/);
  expect((await fetch(url, { method: "POST" })).status).toBe(500);
  await printed(/node_modules\/failing\/index\.js:2:9/);
  await printed(/src\/index\.ts:6:19/);
  expect(output()).toMatch(/Orders\.place \(.*src\/index\.ts:7:5/);
});

test.each(["", "await 0;"])("a crash while loading names its line, after %j", async (before) => {
  const { ended } = await start(tempProject({ "index.ts": `${before}\nthrow new Error("no database");` }));
  const { code, stderr } = await ended;
  expect(code).toBe(1);
  expect(stderr).toMatch(/^Error: no database\n\s+at (.*\()?index\.ts:2:7/);
});

test.each([
  ["a built function", start],
  ["func run", async (cwd: string) => startFunc(["run", "--address", "127.0.0.1:0"], { cwd })],
])("a bad setting that is met while loading prints no stack in %s", async (_, run) => {
  const { ended } = await run(
    tempProject({
      "application.properties": "Retry/maxRetries=many",
      "index.ts": `import { Funq } from "funqy";
        import { Retry } from "funqy/resilience";
        export const ask = Funq(Retry(async () => 1));`,
    }),
  );
  const { code, stderr } = await ended;
  expect(code).toBe(1);
  expect(stderr).toMatch(/^Cannot start: .*must be a whole number/ms);
  expect(stderr).not.toMatch(/^\s+at /m);
});
