import { setTimeout as sleep } from "node:timers/promises";
import type { Reporter } from "../../reporter.ts";
import type { KafkaSource, Mesh } from "../eventing/index.ts";
import { loadClient, parseBootstrap } from "./client.ts";
import { runSource, type SourceSetting } from "./source.ts";

interface KafkaOptions {
  mesh: Pick<Mesh, "kafkaSources" | "deliverFrom">;
  /** HOST:PORT, or several with commas. */
  bootstrap: string;
  /** Where to look for the client first. Default: the working folder. */
  projectDirs?: readonly string[];
  reporter: Reporter;
  signal: AbortSignal;
}

interface Running {
  settings: string;
  stop: AbortController;
  stopped: Promise<void>;
}

const FOLLOW_MS = 100;

/**
 * Consumes for the mesh's sources, as they come, change and go. Rejects at once for a bad address or
 * a missing client. Otherwise it resolves after `signal`, when every consumer has left its group.
 */
export async function consumeKafka(options: KafkaOptions): Promise<void> {
  const { mesh, bootstrap, projectDirs = [process.cwd()], reporter, signal } = options;
  const brokers = parseBootstrap(bootstrap);
  const { Kafka, logLevel } = loadClient(projectDirs);
  const kafka = new Kafka({
    clientId: "funqy",
    brokers,
    connectionTimeout: 3000,
    retry: { retries: brokers.length, initialRetryTime: 100 },
    logLevel: logLevel.NOTHING,
  });
  const running = new Map<string, Running>();
  if (mesh.kafkaSources().length === 0)
    reporter.warn("--kafka has nothing to read yet: add a source under deploy.kafka in func.yaml.");
  while (!signal.aborted) {
    follow(running, mesh.kafkaSources(), { kafka, bootstrap, mesh, reporter });
    await sleep(FOLLOW_MS, undefined, { signal }).catch((): void => {});
  }
  for (const { stop } of running.values()) stop.abort();
  await Promise.all([...running.values()].map(({ stopped }) => stopped));
}

/** A source that a reload leaves alone keeps its consumer, since joining a group takes seconds. */
function follow(running: Map<string, Running>, sources: KafkaSource[], setting: SourceSetting): void {
  const wanted = new Map(sources.map((source) => [source.id, JSON.stringify(source)]));
  for (const [id, { settings, stop }] of running) if (wanted.get(id) !== settings) stop.abort();
  for (const source of sources) {
    const before = running.get(source.id);
    if (before && !before.stop.signal.aborted) continue;
    const stop = new AbortController();
    const stopped = Promise.resolve(before?.stopped).then(() => runSource(source, setting, stop.signal));
    running.set(source.id, { settings: JSON.stringify(source), stop, stopped });
  }
}
