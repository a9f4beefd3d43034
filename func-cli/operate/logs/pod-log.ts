import { hasStatus } from "../../cluster/failures.ts";
import { type LiveObject, refOf } from "../../cluster/objects.ts";
import type { Deployed } from "../deployed.ts";
import { containerStatusesOf, functionContainer } from "../pods.ts";
import { Cursor } from "./cursor.ts";

export interface LogLine {
  /** When the cluster received it. */
  time?: string;
  pod: string;
  revision?: string;
  text: string;
}

interface ReadOptions {
  follow: boolean;
  sinceSeconds: number | undefined;
  signal: AbortSignal;
}

const STAMPED = /^(\d{4}-\d\d-\d\dT[\d:.]+(?:Z|[+-]\d\d:\d\d))(?: |$)/;

/** The log of the function's container in one pod. Each read gives only what no earlier one gave. */
export class PodLog {
  readonly #deployed: Deployed;
  readonly #cursor = new Cursor();
  #restarts = 0;

  constructor(deployed: Deployed) {
    this.#deployed = deployed;
  }

  async *read(pod: LiveObject, options: ReadOptions): AsyncGenerator<LogLine> {
    const container = functionContainer(pod, this.#deployed.workload);
    const restarts = containerStatusesOf(pod).find(({ name }) => name === container)?.restartCount ?? 0;
    if (restarts > this.#restarts) {
      // The last words of the container before are what explains a restart.
      try {
        yield* this.#stream(pod, container, { ...options, follow: false }, true);
      } catch (error) {
        if (!hasStatus(error, 400)) throw error;
      }
      this.#restarts = restarts;
    }
    yield* this.#stream(pod, container, options, false);
  }

  async *#stream(
    pod: LiveObject,
    container: string | undefined,
    { follow, sinceSeconds, signal }: ReadOptions,
    previous: boolean,
  ): AsyncGenerator<LogLine> {
    const sinceTime = this.#cursor.resumeAt()?.toISOString().replace(/\.\d+/, "");
    const since = sinceTime ? { sinceTime } : { sinceSeconds };
    const query = { container, follow, previous, timestamps: true, ...since };
    const revision = pod.metadata.labels?.["serving.knative.dev/revision"];
    const isNew = this.#cursor.begin();
    for await (const line of this.#deployed.cluster.client.logs(refOf(pod), query, signal)) {
      const [stamp = "", time] = STAMPED.exec(line) ?? [];
      // A line with no stamp is the kubelet's own, such as "unable to retrieve container logs".
      if (isNew(line, time ? Date.parse(time) : undefined))
        yield { time, pod: pod.metadata.name, revision, text: line.slice(stamp.length).replace(/\r$/, "") };
    }
  }
}
