import { expect, it, onTestFinished, vi } from "vitest";
import { Funq } from "../../../runtime/index.ts";
import { serve } from "../../support/app.ts";
import * as functions from "../google/functions.ts";

it.each([
  [{}, {}, { a: "1" }],
  [{}, { "x-functions-key": "secret" }, { a: "1", code: "x" }],
  [{ FUNQY_AZURE_AUTH: "anonymous" }, {}, { a: "1", code: "x" }],
])("keeps the key, and only the key, out of the input: %j %j", async (env, headers, given) => {
  const app = serve(functions, { platform: "azure", env });
  expect((await app.request("/other?code=x&a=1", { headers })).json).toEqual({ given });
});

it("ends an endless stream when Azure waits no longer", async () => {
  let hasEnded = false;
  const endless = Funq(async function* () {
    try {
      for (;;) yield 1;
    } finally {
      hasEnded = true;
    }
  });
  const app = serve({ endless }, { platform: "azure" });
  await app.request("/q/health");
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  onTestFinished(() => void vi.useRealTimers());
  const reader = (await app.fetch("/")).body!.getReader();
  expect((await reader.read()).done).toBe(false);
  await vi.advanceTimersByTimeAsync(230_000);
  expect([(await reader.read()).done, hasEnded]).toEqual([true, true]);
});
