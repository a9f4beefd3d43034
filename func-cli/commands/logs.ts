import { findDeployed } from "../operate/deployed.ts";
import { formatLine, type LogFormat } from "../operate/logs/format.ts";
import type { LogLine } from "../operate/logs/pod-log.ts";
import { followLogs, showLogs } from "../operate/logs/read.ts";
import { parseSince } from "../operate/logs/since.ts";
import type { Invocation } from "./invocation.ts";
import { atPlace, chosenFunction, type PlaceFlags } from "./place.ts";

interface LogsFlags extends PlaceFlags {
  follow?: boolean;
  since: string;
  output?: LogFormat;
}

export async function run(invocation: Invocation<LogsFlags>): Promise<void> {
  const { flags, args, reporter } = invocation;
  const { stdout } = process;
  const sinceSeconds = parseSince(flags.since);
  const format = flags.output ?? (stdout.isTTY ? "human" : "plain");
  const subject = await chosenFunction(invocation, args[0]);
  const readerLeft = new AbortController();
  const show = (line: LogLine): Promise<void> =>
    new Promise((resolve) => {
      stdout.write(`${formatLine(line, format, subject.name)}\n`, (error) => {
        // As after `func logs -f | head`.
        if (error) readerLeft.abort();
        resolve();
      });
    });
  const options = { sinceSeconds, reporter, show, signal: readerLeft.signal };
  await atPlace(invocation, subject, async (place) =>
    (flags.follow ? followLogs : showLogs)(await findDeployed(place), options),
  );
}
