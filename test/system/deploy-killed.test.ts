import { randomUUID } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { stringify } from "yaml";
import { run } from "../../func-cli/commands/deploy.ts";
import { func, startFunc } from "../support/cli.ts";
import { deployAsUpstream, startCluster } from "../support/kube/index.ts";
import { writeKubeconfig } from "../support/kube/kubectl.ts";
import { broker, configMap, EVENTING, resource, SERVING, trigger } from "../support/kube/samples.ts";
import { idOf, snapshot } from "../support/kube/snapshot.ts";
import { recordingReporter } from "../support/reporter.ts";
import { tempDir } from "../support/temp.ts";

const AT_ONCE = 3;
const imageOf = (version) => `registry.test/shop@sha256:${String(version).repeat(64)}`;
const subscription = (type, more = {}) => ({ source: "default", filters: { type }, ...more });
const kafka = (topic) => [{ name: "orders", bootstrapServers: ["kafka.test:9092"], topics: [topic] }];
const database = (name) => ({ apiVersion: "db.test/v1", kind: "Database", name });

const FIRST = {
  version: 1,
  deploy: { subscriptions: [subscription("kept"), subscription("pruned")], kafka: kafka("one") },
};
const UPDATE = {
  version: 2,
  deploy: { subscriptions: [subscription("kept"), subscription("added")], kafka: kafka("two") },
};

/** A Trigger's broker cannot be changed, so the next deploy has to replace this one. */
function moveToAnotherBroker(cluster, type) {
  const { metadata, spec } = cluster
    .list(EVENTING, "Trigger")
    .find(({ spec }) => spec.filter?.attributes.type === type);
  cluster.remove(EVENTING, "Trigger", "default", metadata.name);
  cluster.create(trigger({ ...spec, broker: "legacy" }, { name: metadata.name, labels: metadata.labels }));
}

const triggerTypes = (cluster) =>
  cluster
    .list(EVENTING, "Trigger")
    .filter(({ spec }) => spec.subscriber.ref?.name === "shop")
    .map(({ spec }) => spec.filter?.attributes.type ?? spec.filters[0].exact.type)
    .sort();

/** `check` shows that the undisturbed deploy does what the scenario is about. */
const scenarios = {
  "a first deploy": {
    prepare: async () => {},
    release: FIRST,
    check: (cluster) => expect(triggerTypes(cluster)).toEqual(["foreign", "kept", "pruned"]),
  },
  "an update that adds, changes, replaces and prunes": {
    async prepare(cluster) {
      await deploy(FIRST, cluster.env);
      moveToAnotherBroker(cluster, "kept");
    },
    release: UPDATE,
    check(cluster) {
      expect(triggerTypes(cluster)).toEqual(["added", "foreign", "kept"]);
      expect(cluster.list(EVENTING, "Trigger").map(({ spec }) => spec.broker)).not.toContain("legacy");
      expect(cluster.list("sources.knative.dev/v1", "KafkaSource")).toMatchObject([
        { spec: { topics: ["two"] } },
      ]);
    },
  },
  "an update that removes bindings": {
    async prepare(cluster) {
      cluster.create(resource("v1", "Secret", "db", { stringData: { type: "postgresql" } }));
      cluster.create(resource("db.test/v1", "Database", "db", { status: { binding: { name: "db" } } }));
      const bindings = [{ name: "db", service: database("db") }];
      await deploy({ version: 1, deploy: { sink: { broker: "default" }, bindings } }, cluster.env);
    },
    release: { version: 2 },
    // Each injection and each removal makes a Revision, so their number depends on where the kill came.
    anyRevision: true,
    // It reads what the other update does.
    killedAt: (point) => isWrite(point),
    check: (cluster) =>
      expect(JSON.stringify(cluster.get(SERVING, "Service", "default", "shop").spec)).not.toMatch(
        /K_SINK|servicebinding-/,
      ),
  },
  "a takeover from Knative's func": {
    prepare: (cluster) =>
      deployAsUpstream(cluster, {
        name: "shop",
        subscriptions: [subscription("kept"), subscription("stale")],
      }),
    release: { version: 1, deploy: { subscriptions: [subscription("kept")] } },
    check(cluster) {
      expect(triggerTypes(cluster)).toEqual(["foreign", "kept"]);
      expect(JSON.stringify(cluster.get(SERVING, "Service", "default", "shop").spec)).not.toContain("BUILT");
    },
  },
  "a deploy with --traffic": {
    prepare: (cluster) => deploy({ version: 1 }, cluster.env),
    release: { version: 2, flags: { traffic: "10" } },
    check: (cluster) =>
      expect(cluster.get(SERVING, "Service", "default", "shop").status.traffic).toMatchObject([
        { revisionName: "shop-00002", percent: 10 },
        { revisionName: "shop-00001", percent: 90 },
      ]),
  },
};

const projectOf = ({ deploy }) => tempDir({ "func.yaml": stringify({ name: "shop", deploy }) });

function deploy(release, env, timeout = "60") {
  const flags = { path: projectOf(release), image: imageOf(release.version), timeout, ...release.flags };
  return run({ flags, args: [], typed: () => false, env, reporter: recordingReporter() });
}

/** A cluster ready for the scenario, with objects that look like the function's but are not. */
async function stage(scenario) {
  const cluster = await startCluster({ namespaces: ["default", "other"], plainHttp: true });
  const ours = { "function.knative.dev/name": "shop", "app.kubernetes.io/managed-by": "funqy" };
  const elsewhere = { subscriber: { uri: "http://elsewhere.test" } };
  const foreign = [
    broker(),
    configMap("shop"),
    trigger(
      {
        filter: { attributes: { type: "foreign" } },
        subscriber: { ref: { apiVersion: SERVING, kind: "Service", name: "shop" } },
      },
      { name: "shop-by-hand" },
    ),
    trigger(elsewhere, { name: "shop-function-trigger-7" }),
    trigger(elsewhere, { name: "shop-two", labels: { ...ours, "function.knative.dev/name": "shop-two" } }),
    trigger(elsewhere, { name: "shop", namespace: "other", labels: ours }),
  ].map((object) => cluster.create(object));
  await scenario.prepare(cluster);
  await cluster.settled();
  cluster.requests.length = 0;
  const initial = cluster.all();

  async function outcome() {
    await cluster.settled();
    const live = new Map<string, any>(cluster.all().map((object) => [idOf(object), object]));
    // A status may follow the function's; nothing else may move, not even the uid.
    const written = (object) =>
      object && { ...object, status: 0, metadata: { ...object.metadata, resourceVersion: 0 } };
    expect(foreign.map((object) => written(live.get(idOf(object))))).toEqual(foreign.map(written));
    return snapshot(cluster, scenario);
  }
  return { cluster, outcome, isUntouched: () => isDeepStrictEqual(cluster.all(), initial) };
}

/** Names each request by what it asks, since parallel ones arrive in any order. */
function requestNamer() {
  const counts = new Map();
  return ({ method, path, query }) => {
    const name = `${query.watch ? "WATCH" : method} ${path}${query.dryRun ? " (dry run)" : ""}`;
    counts.set(name, (counts.get(name) ?? 0) + 1);
    return `${name} #${counts.get(name)}`;
  };
}

/**
 * Gives a client an address of its own, and cuts that off at one request: from then on the server
 * acts on nothing that it sends, which is all that a cluster sees of a kill.
 */
function doom(cluster, point, moment, lastAnswer: () => unknown) {
  const prefix = `/${randomUUID()}`;
  const nameOf = requestNamer();
  let isDead = false;
  const died = new Promise<true>((resolve) =>
    cluster.intercept((request, act) => {
      if (!request.path.startsWith(prefix)) return undefined;
      request.path = request.path.slice(prefix.length);
      if (isDead) return lastAnswer();
      if (nameOf(request) !== point) return undefined;
      isDead = true;
      resolve(true);
      try {
        if (moment === "after") act();
      } catch {
        // Nobody is left to hear the refusal.
      }
      return lastAnswer();
    }),
  );
  return { died, env: { KUBECONFIG: writeKubeconfig(tempDir(), { ...cluster, url: cluster.url + prefix }) } };
}

async function undisturbed(scenario) {
  const { cluster, outcome } = await stage(scenario);
  onTestFinished(cluster.close);
  await deploy(scenario.release, cluster.env);
  const state = await outcome();
  scenario.check(cluster);
  return { state, points: cluster.requests.map(requestNamer()) };
}

const isWrite = (point) => !/^(GET|WATCH)/.test(point);
const leftovers: Promise<unknown>[] = [];
beforeAll(() => {
  const printing = vi.spyOn(process.stdout, "write").mockReturnValue(true);
  return () => printing.mockRestore();
});
afterAll(() => Promise.all(leftovers));

test.for(Object.keys(scenarios))("%s, killed at any request, is completed by the next", async (name) => {
  const scenario = scenarios[name];
  const { state, points } = await undisturbed(scenario);
  const refusal = () => ({ status: 400, body: { kind: "Status", code: 400, message: "killed" } });

  const trials = points
    .filter(scenario.killedAt ?? (() => true))
    .flatMap((point) => ["before", "after"].map((moment) => [point, moment]))
    .values();
  const recovered = new Set();

  /** Every kill is carried out, but the next deploy runs only once for each state that they leave. */
  async function trial({ cluster, outcome }, victims, point, moment) {
    const { died, env } = doom(cluster, point, moment, refusal);
    const victim = deploy(scenario.release, env, "8").catch(() => {});
    victims.push(victim);
    const wasKilled = await Promise.race([died, victim]);
    // Reads and retries depend on timing; the first write to each object does not.
    if (isWrite(point) && point.endsWith("#1")) expect(wasKilled).toBe(true);
    const left = JSON.stringify(await outcome());
    if (recovered.has(left)) return;
    recovered.add(left);
    await deploy(scenario.release, cluster.env);
    expect(await outcome()).toEqual(state);
  }

  async function work() {
    let staged: any;
    let victims: Promise<unknown>[] = [];
    function retire() {
      if (staged) leftovers.push(Promise.all(victims).then(staged.cluster.close));
      [staged, victims] = [undefined, []];
    }
    try {
      for (const [point, moment] of trials) {
        staged ??= await stage(scenario);
        await trial(staged, victims, point, moment).catch((error) => {
          error.message = `Killed ${moment} ${point}: ${error.message}`;
          throw error;
        });
        if (!staged.isUntouched()) retire();
      }
    } finally {
      retire();
    }
  }

  for (const result of await Promise.allSettled(Array.from({ length: AT_ONCE }, work)))
    if (result.status === "rejected") throw result.reason;
  // Untouched, finished, and at least one state in between unless a single write does it all.
  const writes = points.filter(isWrite);
  expect(recovered.size).toBeGreaterThanOrEqual(Math.min(3, writes.length + 1));
});

test("the CLI, sent SIGKILL between deleting a Trigger and making it anew, is completed by the next", async () => {
  const scenario = scenarios["an update that adds, changes, replaces and prunes"];
  const { state, points } = await undisturbed(scenario);
  const { cluster, outcome } = await stage(scenario);
  onTestFinished(cluster.close);
  const point = points.find((name) => name.startsWith("DELETE"));
  const { env } = doom(cluster, point, "after", () => {
    victim.child.kill("SIGKILL");
    return "drop";
  });
  const args = ["deploy", "-p", projectOf(UPDATE), "-i", imageOf(UPDATE.version)];
  const victim = startFunc(args, { env });
  await victim.ended;
  expect(victim.child.signalCode).toBe("SIGKILL");
  expect(triggerTypes(cluster)).not.toContain("kept");

  expect(await func(args, { env: cluster.env })).toMatchObject({ code: 0 });
  expect(await outcome()).toEqual(state);
});
