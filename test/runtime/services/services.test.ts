import { Funq, inject, onStart, onStop, service } from "funqy";
import { platforms, replace, testApp, testContext, testFlow } from "funqy/testing";
import { describe, expect, test, vi } from "vitest";

function shop() {
  const steps: string[] = [];
  let made = 0;
  // Written first, and made second.
  const store = service("store", async ({ use }) => {
    const { id } = await use(pool);
    steps.push("make store");
    return { id, [Symbol.asyncDispose]: async () => void steps.push("close store") };
  });
  const pool = service(
    "pool",
    async () => {
      steps.push("make pool");
      return { id: ++made };
    },
    { close: () => steps.push("close pool") },
  );
  class Stock {
    readonly #store = inject(store);
    @Funq
    method() {
      return this.#store.id;
    }
  }
  const plain = Funq((_input, { use }) => use(pool).id);
  const started = onStart(({ use }) => steps.push(`start ${use(store).id}`));
  const stopped = onStop(({ use }) => steps.push(`stop ${use(store).id}`));
  return { steps, module: { store, pool, Stock, plain, started, stopped } };
}
const hello = Funq(() => "hello");

describe.each(platforms)("on %s", (platform) => {
  test("services are made once, shared, and closed in reverse", async () => {
    const { steps, module } = shop();
    const app = testApp(module, { platform });
    const replies = await Promise.all([app.call("plain"), app.call("method"), app.call("plain")]);
    expect(replies.map(({ data }) => data)).toEqual([1, 1, 1]);
    await app.close();
    expect(steps).toEqual(["make pool", "make store", "start 1", "stop 1", "close store", "close pool"]);
  });
});

test("each app has its own, and a replaced one is neither made nor closed", async () => {
  const { steps, module } = shop();
  const apps = [testApp(module), testApp(module, { services: [replace(module.pool, { id: 7 })] })];
  const replies = await Promise.all(apps.map((app) => app.call("method")));
  expect(replies.map(({ data }) => data)).toEqual([1, 7]);
  for (const app of apps) await app.close();
  expect(steps.filter((step) => step.endsWith("pool"))).toEqual(["make pool", "close pool"]);
});

test("testContext and testFlow take stand-ins", async () => {
  const { module } = shop();
  const services = [replace(module.pool, { id: 7 })];
  expect(module.plain(undefined, testContext({ services }))).toBe(7);
  expect(() => module.plain(undefined, testContext())).toThrow(/"pool".*replace/);
  const flow = testFlow({ dir: new URL("../../../examples/uppercase", import.meta.url), module, services });
  expect((await flow.call("method")).reply.data).toBe(7);
  await flow.close();
});

test("a factory that fails stops start-up, and all that was made is closed", async () => {
  const closed: string[] = [];
  const close = (name: string) => closed.push(name);
  const first = service("first", () => "first", { close });
  const slow = service("slow", () => new Promise<string>((resolve) => setTimeout(resolve, 10, "slow")), {
    close,
  });
  const broken = service("broken", () => Promise.reject(new AggregateError([new Error("refused")])));
  const both = service("both", ({ use }) => Promise.all([use(slow), use(broken)]));
  await expect(testApp({ hello, first, both }).call("hello")).rejects.toThrow(
    'The service "broken" could not be made: refused',
  );
  expect(closed).toEqual(["slow", "first"]);
});

test("a start that is tried again gives classes the new services", async () => {
  const quiet = vi.spyOn(console, "error").mockImplementation(() => {});
  const { steps, module } = shop();
  let tries = 0;
  class Later {
    constructor() {
      if (tries++ === 0) throw new Error("not yet");
    }
    @Funq
    zebra() {}
  }
  const app = testApp({ ...module, Later }, { platform: "fetch" });
  expect((await app.call("method")).status).toBe(500);
  expect(steps.slice(-2)).toEqual(["close store", "close pool"]);
  expect((await app.call("method")).data).toBe(2);
  await app.close();
  quiet.mockRestore();
});

test("a cycle is named, also across branches made side by side", async () => {
  const self = service("self", ({ use }) => use(self));
  await expect(testApp({ hello, self }).call("hello")).rejects.toThrow('"self" -> "self"');
  const top = service("top", ({ use }) => Promise.all([use(a), use(b)]));
  const a = service("a", ({ use }) => use(b));
  const b = service("b", ({ use }) => use(a));
  await expect(testApp({ hello, top }).call("hello")).rejects.toThrow('"a" -> "b" -> "a"');
});

test("one that cannot be closed does not keep the others open", async () => {
  const quiet = vi.spyOn(console, "error").mockImplementation(() => {});
  const close = vi.fn();
  const first = service("first", () => 1, { close });
  const second = service("second", () => 2, { close: () => Promise.reject(new Error("stuck")) });
  const app = testApp({ hello, first, second });
  await app.call("hello");
  await expect(app.close()).rejects.toThrow("not clean");
  expect(close).toHaveBeenCalledExactlyOnceWith(1);
  quiet.mockRestore();
});

test("mistakes name their cure", async () => {
  const hidden = service("hidden", () => 1);
  const uses = onStart(({ use }) => use(hidden));
  await expect(testApp({ hello, uses }).call("hello")).rejects.toThrow(/"hidden".*Export it/);
  expect(() => inject(hidden)).toThrow(/"hidden" cannot be injected here/);
  expect(() => service(() => 1)).toThrow("takes a name");
  expect(() => service("x", () => 1, { dispose() {} })).toThrow('no option "dispose"');
  expect(() => replace({}, 1)).toThrow("service()");
});
