import { once } from "node:events";
import { createServer } from "node:http";
import { testApp } from "funqy/testing";
import { expect, onTestFinished, test, vi } from "vitest";
import * as functions from "../src/rates.ts";

test("a rate survives a hang, and then an outage", async () => {
  let requests = 0;
  let hungUp: Promise<unknown> | undefined;
  const server = createServer((_, response) => {
    if (++requests === 1) hungUp = once(response, "close");
    else response.writeHead(requests === 2 ? 200 : 500).end("1.25");
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  vi.stubEnv("RATES_URL", `http://127.0.0.1:${server.address().port}`);
  const app = testApp(functions, { env: { FETCH_RATE_RETRY_DELAY: "1" } });
  onTestFinished(async () => {
    await app.close();
    server.close();
  });

  expect((await app.call("rate", "EUR")).data).toBe(1.25);
  await hungUp;
  expect((await app.call("rate", "EUR")).data).toBe(1.25);
  expect(requests).toBeGreaterThan(2);
});
