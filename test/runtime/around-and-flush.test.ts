import { setTimeout as sleep } from "node:timers/promises";
import { Funq } from "funqy";
import { platforms, testApp } from "funqy/testing";
import { describe, expect, onTestFinished, test } from "vitest";
import { z } from "zod";
import { Refusal } from "../../runtime/errors.ts";
import { hook } from "../../runtime/functions/hooks.ts";

const EVENT = { type: "t", data: 1 };

describe.each(platforms)("on %s", (platform) => {
  function start(module) {
    const app = testApp(module, { platform });
    onTestFinished(() => app.close());
    return app;
  }

  test("an around hook refuses before the input is checked, in every mode", async () => {
    const app = start({
      fn: Funq({ input: z.string() }, () => "ran"),
      gate: hook("around", () => Promise.reject(new Refusal(401, "No.", undefined, { "x-why": "token" }))),
    });
    for (const reply of [await app.call("fn", 1), await app.send(EVENT), await app.send([EVENT])])
      expect([reply.status, reply.headers["x-why"]]).toEqual([401, "token"]);
  });

  test("an around hook adds to the context, the log, replies and emits", async () => {
    const app = start({
      fn: Funq(async (_input, { emit, log, who }) => {
        log.info("ran");
        await emit({ type: "a" });
        await emit({ type: "b", tag: "own" });
        return who;
      }),
      adds: hook("around", (call, next) => {
        call.extend({ who: "me" });
        call.addLogFields({ traceId: "1" });
        call.attributes = { tag: "hook" };
        return next();
      }),
    });
    for (const mode of ["binary", "structured"])
      expect((await app.send(EVENT, { mode })).event).toMatchObject({ data: "me", tag: "hook" });
    expect(app.emitted.slice(0, 2).map(({ tag }) => tag)).toEqual(["hook", "own"]);
    expect(app.logs).toContainEqual(expect.objectContaining({ function: "fn", traceId: "1" }));
  });

  test("a flush is awaited before a freeze and at the stop, and its failure fails nothing", async () => {
    let flushes = 0;
    const app = start({
      fn: Funq(() => 1),
      stream: Funq(async function* () {
        yield 1;
      }),
      failing: hook("flush", () => Promise.reject(new Error("down"))),
      counting: hook("flush", () => sleep(5).then(() => flushes++)),
    });
    const each = platform === "standalone" || platform === "knative" ? 0 : 1;
    expect((await app.call("fn")).status).toBe(200);
    expect(flushes).toBe(each);
    await (await app.fetch("/stream")).text();
    expect(flushes).toBe(2 * each);
    await app.close();
    expect(flushes).toBe(2 * each + 1);
  });
});
