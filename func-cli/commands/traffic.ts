import { readHistory, setTraffic } from "../operate/release.ts";
import { summarizeRevisions } from "../operate/revisions.ts";
import { type History, parseShare, parseSplit } from "../operate/split.ts";
import type { TrafficTarget } from "../operate/traffic.ts";
import { revisionTable } from "../operate/views.ts";
import type { Invocation, OutputFlags } from "./invocation.ts";
import { atPlace, chosenFunction, type PlaceFlags } from "./place.ts";
import { printView } from "./print-view.ts";
import { parseTimeout } from "./timeout-flag.ts";

export interface TrafficFlags extends PlaceFlags, OutputFlags {
  timeout: string;
}

export async function run(invocation: Invocation<TrafficFlags>): Promise<void> {
  const { args } = invocation;
  const name = args[0]?.includes("=") ? undefined : args[0];
  const split = args.slice(name === undefined ? 0 : 1);
  // Before the function is looked for, or `traffic latest 20` would be told that "latest" is not deployed.
  for (const share of split) parseShare(share);
  await route(invocation, name, (history) => (split.length > 0 ? parseSplit(split, history) : undefined));
}

/** Routes requests to the targets that `choose` gives, if it gives any, and prints where they go. */
export async function route(
  invocation: Invocation<TrafficFlags>,
  name: string | undefined,
  choose: (history: History) => TrafficTarget[] | undefined,
): Promise<void> {
  const { flags, reporter } = invocation;
  const timeoutSeconds = parseTimeout(flags.timeout);
  await atPlace(invocation, await chosenFunction(invocation, name), async (place) => {
    const history = await readHistory(place);
    const targets = choose(history);
    const revisions = targets
      ? await setTraffic(place, history, targets, { timeoutSeconds, reporter })
      : summarizeRevisions(history.service, history.revisions);
    printView(
      flags,
      { name: place.name, namespace: place.namespace, revisions },
      { human: revisionTable(revisions) },
    );
  });
}
