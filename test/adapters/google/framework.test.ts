import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import ignore from "ignore";
import { expect, it } from "vitest";
import { BATCH, CE, EVENT, JSON_TYPE, STRUCTURED } from "../../support/app.ts";
import { REPOSITORY, startNode } from "../../support/cli.ts";
import { buildFor, expectHttp, post } from "./project.ts";

const FRAMEWORK = join(REPOSITORY, "node_modules/@google-cloud/functions-framework/build/src/main.js");
const FINALIZED = "google.cloud.storage.object.v1.finalized";
const PUBLISHED = "google.cloud.pubsub.topic.v1.messagePublished";

// The framework takes no address, and does not say which port it was given.
const ON_LOOPBACK = `data:text/javascript,${encodeURIComponent(`
  import { Server } from "node:http";
  const { listen } = Server.prototype;
  Server.prototype.listen = function (_, ready) {
    return listen.call(this, 0, "127.0.0.1", () => { ready(); console.log("Port " + this.address().port); });
  };`)}`;

async function startFramework(cwd: string, signature: string) {
  const env = { FUNCTION_TARGET: "handler", FUNCTION_SIGNATURE_TYPE: signature, NODE_ENV: "production" };
  const running = startNode(["--import", ON_LOOPBACK, FRAMEWORK], { cwd, env });
  return { ...running, url: `http://127.0.0.1:${(await running.printed(/Port (\d+)/))[1]}/` };
}

const push = (data: object, attributes = {}) =>
  JSON.stringify({
    message: { data: btoa(JSON.stringify(data)), attributes, messageId: "7" },
    subscription: "projects/p/subscriptions/s",
  });

async function expectEvents({ url, printed, child, ended }: Awaited<ReturnType<typeof startFramework>>) {
  const eventarc = { ...CE, ...JSON_TYPE, "ce-type": PUBLISHED };
  const storage = { ...CE, ...JSON_TYPE, "ce-type": FINALIZED };
  const deliveries: [Record<string, string>, string | Uint8Array, string][] = [
    [{ ...CE, ...JSON_TYPE }, "[1]", "order.placed [1]"],
    [{ ...CE, "content-type": "image/png" }, new Uint8Array([255, 2]), "order.placed [255,2]"],
    [STRUCTURED, JSON.stringify({ ...EVENT, data_base64: "/wM=" }), "order.placed [255,3]"],
    [BATCH, JSON.stringify([4, 5].map((n) => ({ ...EVENT, data: [n] }))), "order.placed [5]"],
    [JSON_TYPE, push([6]), `${PUBLISHED} [6]`],
    [eventarc, push([7]), `${PUBLISHED} [7]`],
    [eventarc, push([8], CE), "order.placed [8]"],
    [JSON_TYPE, push({ ...EVENT, data: [9] }), "order.placed [9]"],
    [JSON_TYPE, push({}).replace('"data":"e30=",', ""), `${PUBLISHED} undefined`],
    [storage, '{"size":10}', `${FINALIZED} {\\"size\\":10}`],
  ];
  for (const [headers, body, line] of deliveries) {
    expect((await post(url, headers, body)).ok, line).toBe(true);
    await printed(new RegExp(`got ${line.replace(/[[\]{}\\]/g, "\\$&")}.*"severity":"INFO"`), 5000);
  }
  for (const [headers, wrap] of [
    [JSON_TYPE, push],
    [eventarc, push],
    [storage, JSON.stringify],
  ] as const) {
    expect((await post(url, headers, wrap({ fail: "invalid" }))).status).toBe(204);
    expect((await post(url, headers, wrap({ fail: "later" }))).status).toBeGreaterThanOrEqual(500);
  }
  child.kill("SIGTERM");
  const { code, stdout } = await ended;
  expect([code, stdout.match(/"(started|stopped)"/g)]).toEqual([0, ['"started"', '"stopped"']]);
}

it("serves a folder with shipped packages under the http signature type", async () => {
  const { out, stderr } = await buildFor("google");
  expect(stderr).toContain(`gcloud run deploy sample --source '${out}' --function handler`);
  // Google's build would delete this one, and gcloud must upload all the rest.
  expect(existsSync(join(out, "node_modules"))).toBe(false);
  const { files } = JSON.parse(readFileSync(join(out, "package.json"), "utf8")).funqy;
  const ignored = ignore().add(readFileSync(join(out, ".gcloudignore"), "utf8"));
  expect(files.filter((file: string) => ignored.ignores(file))).toEqual([".gcloudignore"]);

  const framework = await startFramework(out, "http");
  const echo = `${framework.url}echo`;
  await expectHttp(framework.url);
  const packed = await post(echo, { ...JSON_TYPE, "content-encoding": "gzip" }, gzipSync("[1]"));
  expect(await packed.json()).toEqual({ given: [1] });
  expect(await (await post(echo, { "content-type": "text/plain" }, "é")).json()).toEqual({ given: "é" });
  expect(await (await post(echo, JSON_TYPE)).json()).toEqual({});

  // What docs/google.md says that the framework refuses.
  for (const [headers, body, status] of [
    [JSON_TYPE, '{"qty":', 400],
    [JSON_TYPE, '"text"', 400],
    [{ "content-type": "application/json; charset=latin1" }, "{}", 415],
    [{ ...JSON_TYPE, "content-encoding": "x-gzip" }, gzipSync("{}"), 415],
  ] as const) {
    const refused = await post(echo, headers, body);
    expect([refused.status, refused.headers.get("content-type")]).toEqual([
      status,
      "text/html; charset=utf-8",
    ]);
  }
  await expectEvents(framework);
});

it("serves a flat folder under the cloudevent signature type", async () => {
  const { out } = await buildFor("google", { isShipped: false });
  expect(existsSync(join(out, "app"))).toBe(false);
  const framework = await startFramework(out, "cloudevent");
  // Also the framework's doing.
  expect((await post(framework.url, { ...CE, "content-type": "text/plain" }, "text")).status).toBe(500);
  expect((await post(framework.url, CE)).status).toBe(500);
  await expectEvents(framework);
});
