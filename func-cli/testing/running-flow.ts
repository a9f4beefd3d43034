import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { fileURLToPath } from "node:url";
import { knative } from "../../adapters/knative/index.ts";
import { startServer } from "../../adapters/node/server.ts";
import { httpSink } from "../../adapters/node/sink.ts";
import { plainMessage } from "../../adapters/testing/test-app.ts";
import { testEvent } from "../../adapters/testing/test-event.ts";
import { App } from "../../runtime/app.ts";
import { configuredEnv, install } from "../../runtime/config/source.ts";
import { encodeBinary } from "../../runtime/event/binary.ts";
import type { EventInit } from "../../runtime/event/cloud-event.ts";
import type { LogRecord } from "../../runtime/log.ts";
import { textLine } from "../../runtime/log-format.ts";
import { readSettings } from "../../runtime/settings.ts";
import { type Entry, type Member, Mesh, type TopologyNode, type Wire } from "../dev/eventing/index.ts";
import { LIMITS } from "../dev/eventing/limits.ts";
import { localEnv } from "../project/envs.ts";
import { loadProject } from "../project/load.ts";
import type { Reporter } from "../reporter.ts";
import { flowResult, replyOf } from "./flow-result.ts";
import type { FlowProject, FlowResult, TestFlow } from "./test-flow.ts";

// No hop limit ends a loop of emits, so these do. A Broker's own limit comes first.
const LONGEST_CHAIN = 300;
const MOST_EVENTS = 10_000;
/** What it would be told is in the step's result. */
const SILENT: Reporter = { step(): void {}, detail(): void {}, warn(): void {} };

/** The projects behind Knative's adapter on loopback ports, joined by one mesh. */
export class RunningFlow {
  readonly #mesh = new Mesh({
    reporter: SILENT,
    skipsWaits: true,
    limits: { shownBytes: LIMITS.messageBytes },
  });
  readonly #ingress = createServer((request, response) => this.#mesh.handle(request, response)).unref();
  readonly #stops: (() => Promise<boolean>)[] = [];
  readonly #logs: LogRecord[] = [];

  static async start(projects: readonly FlowProject[]): Promise<RunningFlow> {
    const flow = new RunningFlow();
    try {
      await once(flow.#ingress.listen(0, "127.0.0.1"), "listening");
      const members: Member[] = [];
      for (const project of projects) members.push(await flow.#launch(project));
      flow.#mesh.update(members);
      return flow;
    } catch (error) {
      await flow.close().catch((): void => {});
      throw error;
    }
  }

  async publish(event: EventInit, to: Parameters<TestFlow["publish"]>[1]): Promise<FlowResult> {
    const hub = !to
      ? this.#find(["broker", "channel"])
      : "broker" in to
        ? this.#find(["broker"], to.broker)
        : this.#find(["channel"], to.channel);
    return (await this.#run(hub, encodeBinary(testEvent(event)))).result;
  }

  async call(name: string, input: unknown): ReturnType<TestFlow["call"]> {
    const { result, first } = await this.#run(this.#find(["function"], name), plainMessage(input));
    return { ...result, reply: replyOf(first) };
  }

  async fire(schedule: string): Promise<FlowResult> {
    return (await this.#run(this.#find(["schedule"], schedule), { headers: {} })).result;
  }

  async close(): Promise<void> {
    this.#mesh.close();
    const stopped = await Promise.all(this.#stops.map((stop) => stop()));
    this.#ingress.close().closeAllConnections();
    if (stopped.includes(false)) throw new Error("Shutdown was not clean. The log says why.");
  }

  async #launch({ dir, module, env: given = {}, services = [] }: FlowProject): Promise<Member> {
    const project = await loadProject(typeof dir === "string" ? dir : fileURLToPath(dir), SILENT);
    const { config } = project;
    const { port } = this.#ingress.address() as AddressInfo;
    const variables = {
      FUNQY_SHUTDOWN_TIMEOUT: "2s",
      FUNQY_EXPORT: config.run.export,
      ...localEnv(project, given).values,
      ...given,
      ADDRESS: "127.0.0.1",
      PORT: "0",
      // Without `deploy.sink` an emit fails, as it will once deployed.
      K_SINK: config.deploy.sink && `http://127.0.0.1:${port}${this.#mesh.sinkPath(config)}`,
    };
    install();
    const env = configuredEnv({}, variables, true, project.dir);
    const writeLog = (record: LogRecord): void => {
      this.#logs.push(record);
      if (record.level === "error") console.error(textLine(record));
    };
    const app = new App(module, { settings: readSettings(env), sink: httpSink(env), writeLog });
    app.replacements = services;
    const server = await startServer(app, knative, env);
    server.unref();
    this.#stops.push(() => server.stop(0));
    return { project, markers: app.functions, url: server.url, functions: [] };
  }

  async #run(to: string, message: Wire): Promise<{ result: FlowResult; first: Entry }> {
    const mesh = this.#mesh;
    const seen = new Map<Entry, Wire>();
    const depths = new Map<number | undefined, number>();
    let runaway: Entry | undefined;
    const unsubscribe = mesh.journal.subscribe((entry) => {
      if (seen.has(entry)) return;
      seen.set(entry, mesh.journal.original(entry.id)?.message as Wire);
      const depth = (depths.get(entry.cause) ?? 0) + 1;
      depths.set(entry.id, depth);
      if (depth <= LONGEST_CHAIN && seen.size <= MOST_EVENTS) return;
      runaway = entry;
      mesh.close();
    });
    const receipt = await mesh.send(to, message);
    await mesh.idle();
    unsubscribe();
    if (runaway) {
      const type = runaway.attributes?.type;
      throw new Error(
        `The flow was stopped after ${seen.size} events. Is there a loop? The last was ${type}.`,
      );
    }
    if (receipt.problem) throw new Error(receipt.problem);
    return {
      result: flowResult(seen, mesh.topology(), this.#logs.splice(0)),
      first: [...seen.keys()][0] as Entry,
    };
  }

  #find(kinds: TopologyNode["kind"][], name?: string): string {
    const all = this.#mesh.topology().nodes.filter(({ kind }) => kinds.includes(kind));
    const found = all.filter(
      ({ id, kind, label }) => name === undefined || label === name || id === `${kind}:${name}`,
    );
    if (found.length === 1 && found[0]) return found[0].id;
    const what = `${kinds.join(" or ")}${name === undefined ? "" : ` named "${name}"`}`;
    const choices = (found.length > 0 ? found : all)
      .map(({ id }) => id.replace(":", " "))
      .sort()
      .join(", ");
    if (found.length > 0) throw new TypeError(`There is more than one ${what}. Name one of: ${choices}.`);
    throw new TypeError(`The projects have no ${what}.${choices && ` They have: ${choices}.`}`);
  }
}
