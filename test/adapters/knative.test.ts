import { once } from "node:events";
import { type ClientHttp2Session, connect } from "node:http2";
import { text } from "node:stream/consumers";
import { describe, expect, onTestFinished, test } from "vitest";
import { Funq } from "../../runtime/index.ts";
import { CE, JSON_TYPE, serve } from "../support/app.ts";
import { pause, rawClient } from "../support/peers.ts";
import { serveProcess } from "../support/served-process.ts";

test.each([
  { reply: () => Response.json({ ok: true }), warning: "delivers again" },
  { reply: () => new Response(null, { status: 202, headers: CE }), warning: "Send it with 200" },
  { reply: () => Response.redirect("http://shop.test/"), warning: "follows no redirect" },
  { reply: () => new Response("1", { headers: CE }) },
  { reply: () => new Response(null, { status: 202 }) },
  { reply: () => new Response("no", { status: 400 }) },
  { reply: () => ({ ok: true }) },
])("field case B: only a reply that a Broker would misread is warned of (%#)", async ({ reply, warning }) => {
  const app = serve({ fn: Funq(reply) }, { platform: "knative" });
  await app.post({});
  await app.post(CE);
  expect(app.logs.map(({ message }) => message)).toEqual(warning ? [expect.stringContaining(warning)] : []);
});

test.each([
  ["knative", "https:"],
  ["standalone", "http:"],
] as const)("on %s a forwarded scheme gives %s", async (platform, scheme) => {
  const app = serve({ fn: Funq((_, { request }) => new URL(request!.url).protocol) }, { platform });
  expect((await app.call("fn", 1, { headers: { "x-forwarded-proto": "https" } })).data).toBe(scheme);
});

describe("h2c", () => {
  async function start() {
    const server = await serveProcess(
      `import { Funq } from "funqy";
       export const echo = Funq((data, { request }) => ({ data, url: request.url, names: Object.keys(request.headers) }));
       export const ran = Funq((data, { log }) => log.info("ran " + data));
       export const count = Funq(async function* () { yield 1; yield 2; });
       export const wait = Funq(async (ms, { signal, log }) => {
         signal.addEventListener("abort", () => log.info("aborted"));
         log.info("began");
         await new Promise((done) => setTimeout(done, ms));
         return "x".repeat(1e6);
       });`,
      { target: "knative", env: { FUNQY_H2C: "true", FUNQY_LIMITS_BODY: "64KiB" } },
    );
    const session = connect(server.url).on("error", () => {});
    onTestFinished(() => session.destroy());
    return { server, session };
  }
  const open = (session: ClientHttp2Session, path: string, headers = {}) =>
    session.request({ ":method": "POST", ":path": path, ...headers }).on("error", () => {});
  async function post(session: ClientHttp2Session, path: string, body: string, headers = {}) {
    const stream = open(session, path, headers).end(body);
    const [answer] = await once(stream, "response");
    return { headers: answer, text: await text(stream) };
  }

  test("events, streams and refusals go over HTTP/2, and probes over HTTP/1.1 on the same port", async () => {
    const { server, session } = await start();

    const event = await post(session, "/echo", "1", { ...CE, ...JSON_TYPE });

    expect(event.headers).toMatchObject({ ":status": 200, "ce-type": "echo.output" });
    expect(JSON.parse(event.text)).toEqual({
      data: 1,
      url: `${server.url}/echo`,
      names: ["host", ...Object.keys(CE), "content-type"],
    });
    expect((await post(session, "/count", "")).text).toBe("data: 1\n\ndata: 2\n\n");
    expect((await post(session, "/echo", "x".repeat(1e6))).headers[":status"]).toBe(413);
    const { socket, until } = await rawClient(server.port);
    socket.write("P");
    await pause(20);
    socket.write("OST /echo HTTP/1.1\r\nhost: x\r\ncontent-length: 1\r\n\r\n7");
    expect(await until(/\}$/)).toContain('"data":7');
    expect((await fetch(`${server.url}/q/health`)).status).toBe(200);
  });

  test("a reset stream fires the signal, and half a body runs nothing", async () => {
    const { server, session } = await start();
    const half = open(session, "/ran");
    half.write("half");
    const waiting = open(session, "/wait").end("300");
    await server.printed(/began/);

    for (const stream of [half, waiting]) stream.destroy(new Error("left"));

    await server.printed(/aborted/);
    server.child.kill("SIGTERM");
    expect(await server.ended).toMatchObject({
      code: 0,
      stdout: expect.not.stringMatching(/ran half|"error"/),
    });
  });

  test("SIGTERM lets a stream finish", async () => {
    const { server, session } = await start();
    const call = post(session, "/wait", "300");
    await server.printed(/began/);

    server.child.kill("SIGTERM");

    expect((await call).text).toHaveLength(1e6 + 2);
    expect(await server.ended).toMatchObject({ code: 0, stderr: "" });
  });
});
