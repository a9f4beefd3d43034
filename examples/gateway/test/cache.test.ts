import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { testApp } from "funqy/testing";
import { expect, onTestFinished, test } from "vitest";
import * as functions from "../src/cache.ts";

test("a discovery of our own finds a TCP server", async () => {
  const server = createServer((socket) => socket.end("READY")).listen(0, "127.0.0.1");
  await once(server, "listening");
  const env = {
    STORK_CACHE_SERVICE_DISCOVERY_TYPE: "ports",
    STORK_CACHE_SERVICE_DISCOVERY_FIRST: String((server.address() as AddressInfo).port),
  };
  const app = testApp(functions, { env });
  onTestFinished(async () => {
    await app.close();
    server.close();
  });

  expect((await app.call("greeting")).data).toBe("READY");
});
