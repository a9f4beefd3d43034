import { once } from "node:events";
import { readFileSync } from "node:fs";
import { request } from "node:http";
import { connect } from "node:http2";
import { SourceMap } from "node:module";
import { text as textOf } from "node:stream/consumers";
import { expect, test } from "vitest";
import WebSocket from "ws";
import { tempProject } from "../../support/cli.ts";
import { tempDir } from "../../support/temp.ts";
import { answering, SOON, startRun } from "./running.ts";

const LONG = { timeout: 60_000 };

test("two projects share a broker, and HTTP passes through a front unchanged", LONG, async () => {
  const cwd = tempDir({
    "a/func.yaml": "name: shop\ndeploy:\n  broker: default\n",
    "a/index.ts": `import { Funq } from "funqy";
      export const placed = Funq({ trigger: "placed", responseType: "due" }, () => "order 1");
      export const show = Funq((_, { request: { url, headers, body } }) => Response.json(
        [url, headers["x-a"], body.length, process.env.FUNQY_PROFILE],
        { headers: [["set-cookie", "a=1"], ["set-cookie", "b=2"]] }));
      export const stream = Funq((_, { signal }) => {
        signal.addEventListener("abort", () => console.log("caller left"));
        return new Response(new ReadableStream({ start: (out) => out.enqueue(Buffer.from("first")) }));
      });`,
    "b/func.yaml": "name: billing\ndeploy:\n  broker: default\n",
    "b/index.ts": `import { Funq } from "funqy";
      export const bill = Funq({ trigger: "due" }, (order, { log }) => log.info("billing " + order));`,
  });
  const { url, call, printed } = await startRun(cwd, ["a", "b"]);
  const send = async (path, headers = {}, method = "POST") => {
    const [answer] = await once(request(url + path, { method, headers }).end(), "response");
    return { status: answer.statusCode, cookies: answer.headers["set-cookie"], body: await textOf(answer) };
  };
  const event = { "ce-specversion": "1.0", "ce-id": "1", "ce-source": "test", "ce-type": "placed" };
  expect((await send("/q/broker/default", event)).status).toBe(202);
  await printed(/^billing \| .*INFO +billing order 1/m);
  for (const path of ["/q/dev", "/q/broker/default", "/q/channel/a"]) {
    for (const foreign of [
      { host: "other.example" },
      { origin: "http://other.example" },
      { origin: "null" },
    ]) {
      expect((await send(path, { ...event, ...foreign })).status).toBe(403);
    }
  }
  expect((await send("/q/dev", { origin: url }, "GET")).status).toBe(200);
  expect(JSON.parse((await send("/q/openapi", {}, "GET")).body).paths).toHaveProperty("/show");

  expect(await send("/show?a=%20", { host: "shop.example", "x-a": ["1", "2"] })).toEqual({
    status: 200,
    cookies: ["a=1", "b=2"],
    body: '["http://shop.example/show?a=%20","1, 2",0,"dev"]',
  });
  const session = connect(url);
  const h2 = session
    .request({ ":method": "POST", ":path": "/show", "content-type": "text/plain" })
    .end("abc");
  expect((await once(h2, "response"))[0]["set-cookie"]).toEqual(["a=1", "b=2"]);
  expect(JSON.parse(await textOf(h2))).toEqual([`${url}/show`, null, 3, "dev"]);
  session.close();
  expect((await send("/show", { expect: "100-continue", "content-length": "999999999" })).status).toBe(413);

  const reader = (await call("/stream")).body!.getReader();
  expect(Buffer.from((await reader.read()).value!).toString()).toBe("first");
  await reader.cancel();
  await printed(/^shop +\| caller left/m);
});

test("a breakpoint in the TypeScript source is hit, before and after a reload", LONG, async () => {
  const source = (word) =>
    answering(`{\nconst word: string = "${word}".trim();\nreturn word;\n}`, "interface Gone {}");
  const cwd = tempProject({ "index.ts": source("old") });
  const { text, save, printed } = await startRun(cwd, ["--inspect=127.0.0.1:0"]);
  const [, address] = await printed(/Debugger +(\S+)/);

  async function pauseAtReturn() {
    const [target] = (await (await fetch(`http://${address}/json/list`)).json()) as any;
    expect(target.webSocketDebuggerUrl).toContain(address);
    const socket = new WebSocket(target.webSocketDebuggerUrl).on("error", () => {});
    const heard: any[] = [];
    socket.on("message", (data) => heard.push(JSON.parse(String(data))));
    await once(socket, "open");
    const next = async (matches) => {
      await expect.poll(() => heard.some(matches), SOON).toBe(true);
      return heard.find(matches);
    };
    let count = 0;
    const ask = async (method, params = {}) => {
      const id = ++count;
      socket.send(JSON.stringify({ id, method, params }));
      return (await next((message) => message.id === id)).result;
    };
    await ask("Debugger.enable");
    const { params: script } = await next(({ params }) => /funqy-run.*index\.mjs$/.test(params?.url));
    const map = new SourceMap(JSON.parse(readFileSync(new URL(script.sourceMapURL, script.url), "utf8")));
    const lineNumber = [...Array(script.endLine).keys()].find((line) => {
      const { originalSource, originalLine } = map.findEntry(line, 999) as any;
      return originalSource === `file://${cwd}/index.ts` && originalLine === 4;
    });
    await ask("Debugger.setBreakpoint", { location: { scriptId: script.scriptId, lineNumber } });
    const answer = text();
    const { params } = await next(({ method }) => method === "Debugger.paused");
    const { callFrameId } = params.callFrames[0];
    const { result } = await ask("Debugger.evaluateOnCallFrame", { callFrameId, expression: "word" });
    return { word: result.value, answer, socket };
  }

  const first = await pauseAtReturn();
  expect(first.word).toBe("old");
  save({ "index.ts": source("new") });
  expect(await first.answer).toBe('"old"');
  await printed(/Reloaded/);
  const second = await pauseAtReturn();
  expect(second.word).toBe("new");
  second.socket.close();
  expect(await second.answer).toBe('"new"');
});
