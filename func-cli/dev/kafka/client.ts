import { createRequire } from "node:module";
import { join } from "node:path";
import type * as KafkaJs from "kafkajs";
import { CliError, codeOf } from "../../errors.ts";

export type Client = typeof KafkaJs;

interface RequestQueue {
  pending: unknown[];
  scheduleCheckPendingRequests(): void;
}

const calmed = new WeakSet<RequestQueue>();

/** Finds the optional client in one of the projects, or else beside funqy. */
export function loadClient(projectDirs: readonly string[], own: string = import.meta.url): Client {
  for (const from of [...projectDirs.map((dir) => join(dir, "package.json")), own]) {
    const load = createRequire(from);
    try {
      load.resolve("kafkajs");
    } catch (error) {
      if (codeOf(error) === "MODULE_NOT_FOUND") continue;
      throw error;
    }
    if (load("kafkajs/package.json").version === "2.2.4")
      calmIdleTimer(load("kafkajs/src/network/requestQueue").prototype);
    return load("kafkajs");
  }
  throw new CliError("--kafka needs the kafkajs package, which is not installed.", {
    hint: "Install it in the project: npm install --save-dev kafkajs",
  });
}

/** With nothing queued, 2.2.4 sets a negative timeout over and over. That burns CPU, and Node 24 warns. */
function calmIdleTimer(queue: RequestQueue): void {
  if (calmed.has(queue)) return;
  calmed.add(queue);
  const schedule = queue.scheduleCheckPendingRequests;
  queue.scheduleCheckPendingRequests = function (this: RequestQueue): void {
    if (this.pending.length > 0) schedule.call(this);
  };
}

export function parseBootstrap(text: string): string[] {
  const servers = text.split(",").map((server) => server.trim());
  for (const server of servers) {
    const port = Number(/^[^\s/@:]+:(\d{1,5})$/.exec(server)?.[1]);
    if (!(port >= 1 && port <= 65535))
      throw new CliError("--kafka must be HOST:PORT, or several with commas between them.", {
        hint: "For example: --kafka localhost:9092. Give an IPv6 host by its name.",
      });
  }
  return servers;
}
