import { describe, expect, test, vi } from "vitest";
import * as z from "zod";
import { middleware } from "../../adapters/hono/index.ts";
import { platforms } from "../../adapters/testing/index.ts";
import { cloudEvent, Funq, InvalidInput } from "../../runtime/index.ts";
import { serve } from "../support/app.ts";
import { pause } from "../support/peers.ts";
import { ABILITIES } from "./platform-limits.ts";

const ways = platforms.flatMap((platform) => [
  { platform, via: "directly", hooks: {} },
  { platform, via: "through hono", hooks: { web: middleware((_, next) => next()) } },
]);

describe.each(ways)("on $platform, $via", ({ platform, hooks }) => {
  const { streams, seesCallerLeave } = ABILITIES[platform];
  const start = (fn: unknown) => serve({ fn, ...hooks }, { platform });

  test("each item is one server-sent event, whatever its text", async () => {
    const app = start(
      Funq(async function* () {
        yield "a\n\ndata: forged";
        yield new Uint8Array([0, 255, 128]);
        yield cloudEvent({ id: "7", type: "tick", data: 1 });
      }),
    );

    const { headers, text } = await app.request("/");

    expect(headers["content-type"]).toBe("text/event-stream");
    expect(text.split("\n\n")).toEqual([
      'data: "a\\n\\ndata: forged"',
      'data: "AP+A"',
      expect.stringMatching(/^id: 7\nevent: tick\ndata: \{.*"data":1\}$/),
      "",
    ]);
  });

  test("a failure before the first item has its status; a later one is an error event", async () => {
    const app = start(
      Funq({ output: z.number() }, async function* (early: boolean) {
        if (early) throw new InvalidInput("no");
        yield 1;
        yield "two" as any;
        yield 3;
      }),
    );

    expect((await app.call("fn", true)).status).toBe(400);
    expect((await app.request("/")).text).toMatch(/^data: 1\n\nevent: error\ndata: \{"status":500,.*\}\n\n$/);
    expect(app.errors()).toEqual([expect.stringContaining("does not fit the schema")]);
  });

  test("on an event, each item is emitted in order", async () => {
    const app = start(
      Funq(async function* () {
        yield { n: 1 };
        yield cloudEvent({ type: "done" });
      }),
    );

    expect(await app.send({ type: "go" })).toMatchObject({ status: 202, data: undefined });
    expect(app.emitted).toMatchObject([
      { type: "fn.output", source: "fn", data: { n: 1 } },
      { type: "done" },
    ]);
  });

  async function expectNotWhole(app: ReturnType<typeof start>) {
    if (streams) await expect(app.request("/")).rejects.toThrow();
    else expect((await app.request("/")).status).toBe(500);
    expect(app.errors()).toHaveLength(1);
  }

  test("a Response that breaks does not pass for whole", async () => {
    const broken = () =>
      new ReadableStream({ start: (s) => s.enqueue(Buffer.from("a")), pull: (s) => s.error("x") });
    await expectNotWhole(start(Funq(() => new Response(broken()))));
  });

  test("a Response that is shorter than it says fails", async () => {
    const app = start(Funq(() => new Response("abc", { headers: { "content-length": "9" } })));
    await expectNotWhole(app);
  });

  if (streams) {
    test("an item arrives before the next is made", async () => {
      let arrived = () => {};
      const app = start(
        Funq(async function* () {
          const waiting = new Promise<void>((resolve) => {
            arrived = resolve;
          });
          yield 1;
          await waiting;
        }),
      );

      const reader = (await app.fetch("/")).body!.getReader();

      expect(Buffer.from((await reader.read()).value).toString()).toBe("data: 1\n\n");
      arrived();
      expect((await reader.read()).done).toBe(true);
    });
  } else {
    test("an endless stream is ended at the platform's limit, as a logged 500", async () => {
      let hasEnded = false;
      const app = start(
        Funq(async function* () {
          try {
            for (let n = 0; n < 20_000; n++) yield "x".repeat(65_536);
          } finally {
            hasEnded = true;
          }
        }),
      );

      expect((await app.request("/")).status).toBe(500);
      expect([hasEnded, app.errors().length]).toEqual([true, 1]);
    });
  }

  if (seesCallerLeave) {
    test("a client that does not read holds the function back, and leaving ends it", async () => {
      let yielded = 0;
      let endedAborted: boolean | undefined;
      const app = start(
        Funq(async function* (_, { signal }) {
          try {
            for (; yielded < 20_000; yielded++) yield "x".repeat(65_536);
          } finally {
            endedAborted = signal.aborted;
          }
        }),
      );

      const response = await app.fetch("/");
      for (let before = -1; before !== yielded; await pause(100)) before = yielded;

      expect(yielded).toBeLessThan(2000);
      await response.body!.cancel();
      await vi.waitFor(() => expect(endedAborted).toBe(true));
    });

    test("a Response's stream is cancelled when the caller leaves, even while it waits", async () => {
      const cancel = vi.fn();
      const app = start(
        Funq(
          () =>
            new Response(new ReadableStream({ start: (stream) => stream.enqueue(Buffer.from("a")), cancel })),
        ),
      );

      await (await app.fetch("/")).body!.cancel();

      await vi.waitFor(() => expect(cancel).toHaveBeenCalled());
    });

    test.each(["before", "after"])(
      "signal fires when the caller leaves %s it is first read",
      async (when) => {
        const caller = new AbortController();
        const app = start(
          Funq(async (_, context) => {
            if (when === "after") context.signal.throwIfAborted();
            caller.abort();
            await pause(100);
            await new Promise((done) =>
              context.signal.aborted ? done(0) : context.signal.addEventListener("abort", done),
            );
            context.signal.throwIfAborted();
          }),
        );

        await expect(app.fetch("/", { signal: caller.signal })).rejects.toThrow();

        await vi.waitFor(() =>
          expect(app.logs).toMatchObject([{ level: "info", message: "The caller left" }]),
        );
      },
    );
  } else {
    test("a call whose caller leaves runs to its end, with a quiet signal", async () => {
      const caller = new AbortController();
      let endedAborted: boolean | undefined;
      const app = start(
        Funq(async (_, { signal }) => {
          caller.abort();
          await pause(20);
          endedAborted = signal.aborted;
        }),
      );

      await app.fetch("/", { signal: caller.signal }).catch(() => {});

      await vi.waitFor(() => expect(endedAborted).toBe(false));
    });
  }

  test("signal stays quiet for a call that was answered", async () => {
    let kept: AbortSignal | undefined;
    const app = start(
      Funq((_, { signal }) => {
        kept = signal;
      }),
    );
    await app.call("fn");
    await app.close();
    expect(kept?.aborted).toBe(false);
  });
});
