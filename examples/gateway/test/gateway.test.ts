import { testApp } from "funqy/testing";
import { expect, onTestFinished, test, vi } from "vitest";
import * as functions from "../src/index.ts";
import { startBackend } from "./backend.ts";

test("no call is lost while one backend is killed and another hangs", async () => {
  const backends = await Promise.all([startBackend(), startBackend(), startBackend()]);
  const [killed, hung, healthy] = backends;
  const env = {
    STORK_PRICES_SERVICE_DISCOVERY_TYPE: "static",
    STORK_PRICES_SERVICE_DISCOVERY_ADDRESS_LIST: backends.map(({ address }) => address).join(),
    STORK_PRICES_LOAD_BALANCER_TYPE: "least-response-time",
  };
  const app = testApp(functions, { env });
  onTestFinished(() => app.close());
  const attempts = vi.spyOn(globalThis, "fetch");
  onTestFinished(() => attempts.mockRestore());
  const failures = () =>
    attempts.mock.settledResults.flatMap(({ type, value }) => (type === "rejected" ? [value.name] : []));

  // Six callers go on until both faults have been met, and for 60 calls more.
  const servedBy: number[] = [];
  let callsLeft = 60;
  let isBroken = false;
  async function caller(name: number): Promise<void> {
    for (let call = 0; call < 2000 && callsLeft > 0; call++) {
      const sku = `${name}/${call}`;
      const reply = await app.call("price", { sku });
      expect(reply).toMatchObject({ status: 200, data: { sku, cents: 250 } });
      servedBy.push((reply.data as { by: number }).by);
      if (!isBroken && new Set(servedBy).size === 3) isBroken = killed.kill() && hung.hang();
      if (isBroken && new Set(failures()).size === 2) callsLeft--;
    }
  }
  await Promise.all([1, 2, 3, 4, 5, 6].map(caller));

  expect(new Set(servedBy).size).toBe(3);
  expect(new Set(failures())).toEqual(new Set(["TypeError", "TimeoutException"]));
  expect(new Set(servedBy.slice(-30))).toEqual(new Set([healthy.pid]));
});
