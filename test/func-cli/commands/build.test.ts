import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { func, startNode, tempProject } from "../../support/cli.ts";
import { tempDir } from "../../support/temp.ts";
import { ECHO, expectShortFailure, registryWithBase } from "./fixtures.ts";

const CLASSES = {
  "index.ts": `export { Orders as Open } from "./open.ts";
    export { Orders as Closed } from "./closed.ts";`,
  "open.ts": `import { Funq } from "funqy";
    class Base { @Funq inherited() { return "base"; } }
    export class Orders extends Base {
      static label = "open";
      @Funq() list() { return Orders.label; }
    }`,
  "closed.ts": `import { createRequire } from "node:module";
    import { Funq } from "funqy";
    const require = createRequire(import.meta.url);
    export class Orders {
      @Funq("archive") list(_, { platform }) { return require("node:path").basename(platform.name); }
    }`,
};

test.each([
  { target: "standalone", experimentalDecorators: false },
  { target: "knative", experimentalDecorators: true },
])("node serves a $target folder; experimentalDecorators: $experimentalDecorators", async (each) => {
  const { target, ...compilerOptions } = each;
  const cwd = tempProject({ ...CLASSES, "tsconfig.json": JSON.stringify({ compilerOptions }) });
  const out = tempDir();
  const built = await func(["build", "--target", target, "--out", out], { cwd });
  expect(built).toMatchObject({ code: 0, stdout: `${out}\n` });

  const server = startNode([out], { env: { ADDRESS: "127.0.0.1", PORT: "0" } });
  const [url] = await server.printed(/http:\/\/127\.0\.0\.1:\d+/);
  const call = async (name) => (await fetch(`${url}/${name}`)).json();
  expect(await Promise.all(["inherited", "list", "archive"].map(call))).toEqual(["base", "open", target]);
});

test("--out replaces an earlier build, and refuses any other folder", async () => {
  const cwd = tempProject({ "index.ts": ECHO, "mine/package.json": "{}" });
  for (const _ of ["first", "again"]) expect((await func(["build", "--out", "out"], { cwd })).code).toBe(0);
  expectShortFailure(await func(["build", "--out", "mine"], { cwd }), /did not write.*empty folder/s);
  expect(readdirSync(join(cwd, "mine"))).toEqual(["package.json"]);
});

test("only --push pushes, the digest is the one in manifests, and the code never runs", async () => {
  const { registry, base } = await registryWithBase();
  const cwd = tempProject({
    "index.ts": `${ECHO}import { writeFileSync } from "node:fs"; writeFileSync("ran", "");`,
  });
  const options = { cwd, env: { FUNC_REGISTRY: `${registry.host}/team`, FUNC_PUSH: "true" } };
  const { lastLine: image } = await func(["build", "--push=false", ...base], options);
  expect(image).toMatch(new RegExp(`^${registry.host}/team/sample@sha256:[0-9a-f]{64}$`));
  expect((await func(["manifests", ...base], options)).stdout).toContain(image);
  expect(registry.manifest("team/sample", "latest")).toBeUndefined();

  expect(await func(["build", "--push", ...base], options)).toMatchObject({ code: 0, stdout: `${image}\n` });
  expect(registry.manifest("team/sample", image.split("@")[1]!)).toHaveProperty("layers");
  expect(existsSync(join(cwd, "ran"))).toBe(false);
});
