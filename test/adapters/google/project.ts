import { join } from "node:path";
import { expect } from "vitest";
import { func, tempProject } from "../../support/cli.ts";
import { tempDir } from "../../support/temp.ts";

const SOURCE = `
import { readFileSync } from "node:fs";
import { Funq, InvalidInput, RetryLater, onStart, onStop } from "funqy";
import word from "private-package";

export const start = onStart(({ log }) => log.info("started"));
export const stop = onStop(async ({ log }) => {
  await new Promise((done) => setTimeout(done, 30));
  log.info("stopped");
});
export const echo = Funq({ trigger: "*" }, (input, { event, log }) => {
  if (input?.fail === "invalid") throw new InvalidInput("Never.");
  if (input?.fail === "later") throw new RetryLater("Soon.");
  const given = input instanceof Uint8Array ? [...input] : input;
  log.info("got " + event?.type + " " + JSON.stringify(given));
  return { given };
});
export const shipped = Funq(() => ({ word, asset: readFileSync("asset.txt", "utf8") }));
export const cookies = Funq(
  () => new Response("ok", { headers: [["set-cookie", "a=YQ==; Partitioned"], ["set-cookie", "b=%20"]] }),
);
let release;
export const stream = Funq(async function* () {
  const released = new Promise((done) => (release = done));
  yield 1;
  await released;
  yield 2;
});
export const proceed = Funq(() => release());
`;

/** Builds a project with an asset and a package that no registry has. */
export async function buildFor(target: string, { isShipped = true } = {}) {
  const cwd = tempProject(
    {
      "func.yaml": `name: sample\nbuild:\n  include: [asset.txt]\n  external: [${isShipped ? "private-package" : ""}]\n`,
      "src/index.ts": SOURCE,
      "asset.txt": "asset",
      "node_modules/private-package/package.json": '{"name":"private-package","version":"1.0.0"}',
      "node_modules/private-package/index.js": 'module.exports = "private";',
    },
    [],
  );
  const out = join(tempDir(), "my out");
  const { code, stderr } = await func(["build", "--target", target, "--out", out], { cwd });
  expect(code, stderr).toBe(0);
  return { out, stderr };
}

export function post(url: string, headers: Record<string, string>, body?: string | Uint8Array) {
  return fetch(url, { method: "POST", headers, body: body === undefined ? undefined : Buffer.from(body) });
}

/** What every HTTP front must do with that project. */
export async function expectHttp(url: string) {
  const json = async (path: string) => (await fetch(url + path)).json();
  expect(await json("echo?a=1")).toEqual({ given: { a: "1" } });
  expect(await json("shipped")).toEqual({ word: "private", asset: "asset" });
  expect(await json("q/health/ready")).toMatchObject({ status: "UP" });
  expect(await (await post(`${url}echo`, {}, '"untyped"')).json()).toEqual({ given: "untyped" });
  expect((await fetch(`${url}cookies`)).headers.getSetCookie()).toEqual(["a=YQ==; Partitioned", "b=%20"]);
  expect((await fetch(url, { method: "PUT" })).status).toBe(405);
  const consent = await fetch(url, { method: "OPTIONS", headers: { "webhook-request-origin": "grid" } });
  expect(consent.headers.get("webhook-allowed-origin")).toBe("grid");

  const reader = (await fetch(`${url}stream`)).body!.pipeThrough(new TextDecoderStream()).getReader();
  expect((await reader.read()).value).toBe("data: 1\n\n");
  expect((await fetch(`${url}proceed`)).status).toBe(204);
  expect((await reader.read()).value).toBe("data: 2\n\n");
}
