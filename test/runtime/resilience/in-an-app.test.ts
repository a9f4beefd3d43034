import { Funq, InvalidInput } from "funqy";
import { RolesAllowed } from "funqy/auth";
import { metrics } from "funqy/metrics";
import { Bulkhead, CircuitBreaker, Fallback, Retry, Timeout } from "funqy/resilience";
import { testApp, testContext, testIssuer, testUser } from "funqy/testing";
import { expect, onTestFinished, test, vi } from "vitest";

function serve(functions: object, env = {}) {
  const app = testApp(functions, { env, platform: "fetch" });
  onTestFinished(() => app.close());
  return app;
}

const down = () => Promise.reject(new Error("down"));
const issuer = await testIssuer();

function standard(work) {
  class Stock {
    @Retry({ maxRetries: 1, jitter: 0 })
    @Funq
    @Fallback({ fallbackMethod: "guess" })
    async count() {
      return work();
    }
    guess(sku) {
      return `${this.constructor.name} guesses ${sku}`;
    }
  }
  return Stock;
}

/** As tsc's `__decorate` applies them. */
function experimental(work) {
  class Stock {
    async count() {
      return work();
    }
    guess(sku) {
      return `${this.constructor.name} guesses ${sku}`;
    }
  }
  const decorated = [
    Retry({ maxRetries: 1, jitter: 0 }),
    Funq,
    Fallback({ fallbackMethod: "guess" }),
  ].reduceRight(
    (descriptor, decorator) => decorator(Stock.prototype, "count", descriptor) ?? descriptor,
    Object.getOwnPropertyDescriptor(Stock.prototype, "count"),
  );
  Object.defineProperty(Stock.prototype, "count", decorated);
  return Stock;
}

test.each(
  [standard, experimental].flatMap((make) => [
    [make.name, {}, 2, make],
    [make.name, { RETRY_MAXRETRIES: "2" }, 3, make],
    [make.name, { RETRY_MAXRETRIES: "2", "Stock/Retry/maxRetries": "3" }, 4, make],
    [make.name, { STOCK_RETRY_MAXRETRIES: "3", STOCK_COUNT_RETRY_MAX_RETRIES: "4" }, 5, make],
    [make.name, { RETRY_ABORTON: "TypeError, Error" }, 1, make],
    [make.name, { STOCK_RETRY_ENABLED: "false", RETRY_ENABLED: "true" }, 1, make],
    [make.name, { MP_Fault_Tolerance_NonFallback_Enabled: "false" }, 1, make],
    [make.name, { MP_Fault_Tolerance_NonFallback_Enabled: "false", RETRY_ENABLED: "true" }, 2, make],
  ]),
)("%s decorators under %j make %d attempts", async (_, env, attempts, make) => {
  const work = vi.fn(down);
  const reply = await serve({ Stock: make(work) }, env).call("count", "pens");
  expect(reply.data).toBe("Stock guesses pens");
  expect(work).toHaveBeenCalledTimes(attempts);
});

test.each([
  [standard, { STOCK_COUNT_RETRY_DELAY: "soon" }, /count\/retry\/delay.* must be a number/],
  [experimental, { RETRY_MAXRETRIES: "1.5" }, /max-retries.* must be a whole number/],
  [experimental, { RETRY_ENABLED: "maybe" }, /must be true or false/],
  [experimental, { STOCK_RETRY_DELAY: "999999" }, /Stock.count, with Stock\/Retry\/delay: maxDuration must/],
])("a bad override stops start-up (%#)", async (make, env, message) => {
  const app = testApp({ Stock: make(down) }, { env });
  await expect(app.call("count")).rejects.toThrow(message);
});

const layers = {
  funq: (fn) => Funq(fn),
  roles: (fn) => RolesAllowed("clerk", fn),
  retry: (fn) => Retry({ maxRetries: 1, jitter: 0 }, fn),
  fallback: (fn) => Fallback({ value: () => "spare", applyOn: [Error] }, fn),
};

test.each([
  "funq roles retry fallback",
  "retry fallback roles funq",
  "retry funq fallback roles",
  "funq retry roles fallback",
  "roles retry funq fallback",
])("protection and nesting survive the order %s", async (order) => {
  const work = vi.fn(down);
  const count = order.split(" ").reduceRight((fn, layer) => layers[layer](fn), work);
  const app = serve({ count }, issuer.env);
  expect((await app.call("count")).status).toBe(401);
  await expect(async () => count(1, testContext({ user: testUser() }))).rejects.toMatchObject({
    status: 403,
  });
  expect(work).not.toHaveBeenCalled();
  const headers = await issuer.headers({ upn: "c", groups: ["clerk"] });
  expect((await app.call("count", 1, { headers })).data).toBe("spare");
  expect(work).toHaveBeenCalledTimes(2);
});

test("bad input is a 400 that opens no circuit and takes no fallback", async () => {
  const refuse = () => Promise.reject(new InvalidInput("no"));
  const check = Funq(Fallback({ value: () => 1 }, CircuitBreaker({ requestVolumeThreshold: 1 }, refuse)));
  const app = serve({ check });
  for (const _ of [1, 2]) expect((await app.call("check")).status).toBe(400);
});

test("an open circuit and a full bulkhead ask for redelivery, and all is measured", async () => {
  const broken = Retry(
    { maxRetries: 1, jitter: 0 },
    CircuitBreaker(
      { requestVolumeThreshold: 1, delay: 30_000 },
      Timeout(async () => down()),
    ),
  );
  const busy = Bulkhead({ value: 1, waitingTaskQueue: 1, name: "pool" }, () => new Promise(() => {}));
  const app = serve({
    broken: Funq(broken),
    busy: Funq(() => Promise.race([busy(), busy(), busy()])),
    m: metrics(),
  });
  for (const [name, seconds] of Object.entries({ broken: "30", busy: "1" })) {
    const { status, headers } = await app.fetch(`/${name}`, { method: "POST" });
    expect([status, headers.get("retry-after")]).toEqual([503, seconds]);
  }
  expect((await (await app.fetch("/q/metrics")).text()).split("\n")).toEqual(
    expect.arrayContaining([
      'ft_invocations_total{method="broken",result="exceptionThrown",fallback="notDefined"} 1',
      'ft_retry_calls_total{method="broken",retried="true",retryResult="maxRetriesReached"} 1',
      'ft_retry_retries_total{method="broken"} 1',
      'ft_timeout_calls_total{method="broken",timedOut="false"} 1',
      'ft_timeout_executionDuration_seconds_count{method="broken"} 1',
      'ft_circuitbreaker_calls_total{method="broken",circuitBreakerResult="failure"} 1',
      'ft_circuitbreaker_calls_total{method="broken",circuitBreakerResult="circuitBreakerOpen"} 1',
      'ft_circuitbreaker_opened_total{method="broken"} 1',
      expect.stringMatching(/^ft_circuitbreaker_state_total{method="broken",state="open"} [1-9]/),
      'ft_bulkhead_calls_total{method="pool",bulkheadResult="accepted"} 2',
      'ft_bulkhead_calls_total{method="pool",bulkheadResult="rejected"} 1',
      'ft_bulkhead_executionsRunning{method="pool"} 1',
      'ft_bulkhead_executionsWaiting{method="pool"} 1',
    ]),
  );
});

test("metrics can be switched off", async () => {
  const app = serve(
    { one: Funq(Retry(() => 1)), m: metrics() },
    { MP_Fault_Tolerance_Metrics_Enabled: "false" },
  );
  expect((await app.call("one")).data).toBe(1);
  expect(await (await app.fetch("/q/metrics")).text()).not.toContain("ft_");
});
