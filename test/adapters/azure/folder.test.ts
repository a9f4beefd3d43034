import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { CE, EVENT, JSON_TYPE } from "../../support/app.ts";
import { REPOSITORY, startNode } from "../../support/cli.ts";
import { buildFor, expectHttp, post } from "../google/project.ts";

const WORKER = join(import.meta.dirname, "worker.mjs");

async function startWorker(cwd: string, env = {}) {
  const running = startNode([WORKER], { cwd, env });
  const url = (await running.printed(/URL: (\S+)/))[1]!;
  const functions: any = await (await fetch(`${url}admin/functions`)).json();
  const trigger = (name: string): any => Object.values(functions[name].metadata.bindings)[0];
  return { ...running, url, trigger };
}

it("writes a folder that registers both triggers and serves through Azure's library", async () => {
  const { out, stderr } = await buildFor("azure");
  expect(stderr).toMatch(/cd '.*my out' && npx .* func azure functionapp publish sample/);
  expect(readdirSync(join(out, "node_modules"))).toEqual(["private-package"]);
  expect(JSON.parse(readFileSync(join(out, "host.json"), "utf8")).extensions.http.routePrefix).toBe("");

  const { url, trigger, printed, child, ended } = await startWorker(out);
  await printed(/"started"/);
  expect(trigger("http")).toMatchObject({ type: "httpTrigger", authLevel: "function", route: "{*path}" });
  expect(trigger("http").methods).toEqual(expect.arrayContaining(["GET", "POST", "HEAD", "OPTIONS"]));
  expect(trigger("events").type).toBe("eventGridTrigger");
  await expectHttp(url);
  expect((await post(url, { ...CE, ...JSON_TYPE }, "1")).headers.get("ce-specversion")).toBe("1.0");

  const deliver = async (event: object) =>
    (await post(`${url}runtime/webhooks/eventgrid`, JSON_TYPE, JSON.stringify(event))).status;
  expect(await deliver({ id: "1", topic: "/t", eventType: "blob.created", data: 7 })).toBe(202);
  await printed(/got blob.created 7/);
  expect(await deliver({ ...EVENT, data: { fail: "invalid" } })).toBe(202);
  expect(await deliver({ ...EVENT, data: { fail: "later" } })).toBe(500);
  child.kill("SIGTERM");
  expect((await ended).stdout.match(/"(started|stopped)"/g)).toEqual(['"started"', '"stopped"']);

  const open = await startWorker(out, { FUNQY_AZURE_AUTH: "anonymous" });
  expect(open.trigger("http").authLevel).toBe("anonymous");
  const mistyped = await startNode([WORKER], { cwd: out, env: { FUNQY_AZURE_AUTH: "none" } }).ended;
  expect(mistyped.stderr).toContain(
    'FUNQY_AZURE_AUTH must be one of function, anonymous, admin, not "none".',
  );
});

it("loads every test launcher in plain Node, with no bundler to smooth imports over", async () => {
  const script = `
    import { Funq } from "funqy";
    import { platforms, testApp } from "funqy/testing";
    for (const platform of platforms) {
      const app = testApp({ one: Funq(() => 1) }, { platform });
      console.log(platform, await (await app.fetch("/")).text());
      await app.close();
    }`;
  const { code, stdout, stderr } = await startNode(["--input-type=module", "-e", script], { cwd: REPOSITORY })
    .ended;
  expect(code, stderr).toBe(0);
  expect(stdout).toContain("google 1\nazure 1\n");
});
