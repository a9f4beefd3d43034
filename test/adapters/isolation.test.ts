import { Agent, request } from "node:http";
import { text } from "node:stream/consumers";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { BATCH, CE, JSON_TYPE } from "../support/app.ts";
import { pause, rawClient } from "../support/peers.ts";
import { serveProcess } from "../support/served-process.ts";

const SOURCE = `
import { Funq, onStop } from "funqy";
let accepted = 0;
export const report = onStop(({ log }) => log.info("accepted " + accepted));
export const work = Funq(async (n) => { accepted++; await new Promise((done) => setTimeout(done, n % 30)); return n; });
export const size = Funq((_, { request }) => request.body.length);
export const peak = Funq(() => process.resourceUsage().maxRSS / 1024);
export const forgets = Funq(() => { Promise.reject(new Error("forgotten")); });
export const timer = Funq(() => { setTimeout(() => { throw new Error("stray"); }); });
export const endless = Funq(async function* () { for (let n = 0; n < 1e9; n++) yield n; });
`;

const MIB = 2 ** 20;
const post = (url: string, body: string | Uint8Array, headers: Record<string, string> = JSON_TYPE) =>
  fetch(url, { method: "POST", headers, body });
const head = (path: string, framing: string) => `POST ${path} HTTP/1.1\r\nhost: x\r\n${framing}\r\n\r\n`;

describe.each(["standalone", "knative"] as const)("on %s, with a 64 MiB heap", (target) => {
  const start = (env = {}) => serveProcess(SOURCE, { target, env, nodeFlags: ["--max-old-space-size=64"] });

  test("stray errors are logged, and slow, vanishing and broken clients harm no other call", async () => {
    const server = await start();
    const clients = await Promise.all(Array.from({ length: 200 }, () => rawClient(server.port)));
    for (const [index, { socket }] of clients.entries()) {
      socket.write(
        index % 2 ? "POST /work HTTP/1.1\r\nho" : `${head("/work", `content-length: ${10 * MIB}`)}1`,
      );
    }
    const broken = await rawClient(server.port);
    broken.socket.write("\u0016\u0003\u0001 not http\r\n\r\n");
    expect(await broken.until(/\}$/)).toMatch(/^HTTP\/1.1 400.*problem\+json.*not valid HTTP/s);
    const streaming = await rawClient(server.port);
    streaming.socket.resume().write("GET /endless HTTP/1.1\r\nhost: x\r\n\r\n");
    await fetch(`${server.url}/forgets`);
    await fetch(`${server.url}/timer`);
    await Promise.all([server.printed(/forgotten/), server.printed(/stray/)]);

    expect(await (await post(`${server.url}/work`, "29")).json()).toBe(29);
    expect(await (await fetch(`${server.url}/peak`)).json()).toBeLessThan(250);

    for (const { socket } of [...clients, streaming]) socket.resetAndDestroy();
    server.child.kill("SIGTERM");
    expect(await server.ended).toMatchObject({ code: 0, stdout: expect.stringContaining('"accepted 1"') });
  });

  test("hostile bodies are refused within the memory cap", async () => {
    const server = await start();
    const hostile: [string | Uint8Array, Record<string, string>, number][] = [
      [gzipSync(Buffer.alloc(200 * MIB), { level: 1 }), { "content-encoding": "gzip" }, 413],
      ["[".repeat(10 * MIB), JSON_TYPE, 400],
      ["a=1&".repeat(2 * MIB), { "content-type": "application/x-www-form-urlencoded" }, 400],
      [`[${"{},".repeat(3 * MIB)}{}]`, BATCH, 400],
      ["x".repeat(11 * MIB), CE, 413],
    ];
    for (const [body, headers, status] of hostile) {
      expect((await post(`${server.url}/size`, body, headers)).status).toBe(status);
    }
    const { socket, until } = await rawClient(server.port);
    socket.write(`${head("/size", "transfer-encoding: chunked")}${"1\r\nx\r\n".repeat(MIB)}0\r\n\r\n`);

    expect(await until(/\r\n\r\n\d+$/)).toMatch(/1048576$/);
    expect(await (await fetch(`${server.url}/peak`)).json()).toBeLessThan(250);
  });

  test("SIGTERM under load answers every call that it accepted", async () => {
    const server = await start();
    const agent = new Agent({ keepAlive: true });
    const call = (n: number) =>
      new Promise<string>((resolve, reject) => {
        const options = { method: "POST", agent, headers: JSON_TYPE };
        request(`${server.url}/work`, options, (reply) => resolve(text(reply)))
          .on("error", reject)
          .end(String(n));
      });
    let answered = 0;
    const senders = Array.from({ length: 32 }, async (_, sender) => {
      for (let n = sender; n < 100_000; n += 32) {
        const reply = await call(n).catch(() => undefined);
        if (reply === undefined) return;
        expect(reply).toBe(String(n));
        if (++answered === 500) server.child.kill("SIGTERM");
      }
    });

    await Promise.all(senders);

    expect(answered).toBeGreaterThan(500);
    expect(await server.ended).toMatchObject({
      code: 0,
      stdout: expect.stringContaining(`"accepted ${answered}"`),
    });
  });
});

test("an endless event stream is ended at shutdown, which stays clean", async () => {
  const server = await serveProcess(SOURCE, { env: { FUNQY_SHUTDOWN_TIMEOUT: "2s" } });
  const stream = await fetch(`${server.url}/endless`);

  server.child.kill("SIGTERM");

  expect(await stream.text()).toMatch(/^data: 0\n\n.*\d\n\n$/s);
  expect((await server.ended).code).toBe(0);
});

test("during FUNQY_SHUTDOWN_DELAY it is not ready, but still serves new connections", async () => {
  const server = await serveProcess(SOURCE, { env: { FUNQY_SHUTDOWN_DELAY: "1m" } });
  server.child.kill("SIGTERM");
  await server.printed(/Stopping/);
  await pause(200);

  const paths = ["/q/health/ready", "/q/health/live", "/size"];
  const replies = await Promise.all(paths.map((path) => fetch(server.url + path)));

  expect(replies.map(({ status }) => status)).toEqual([503, 200, 200]);
});

test("a client that waits for leave to send is refused an oversized body before sending it", async () => {
  const { socket, until } = await rawClient((await serveProcess(SOURCE)).port);
  socket.write(head("/size", `expect: 100-continue\r\ncontent-length: ${11 * MIB}`));
  expect(await until(/\}$/)).toMatch(/^HTTP\/1.1 413/);
});
