import type { LiveObject } from "../cluster/objects.ts";
import { CliError } from "../errors.ts";
import { stateOf, stateText } from "./state.ts";
import { routedTraffic, sharesOf, type TrafficTarget, targetFor, wantedTraffic } from "./traffic.ts";

/** A Knative Service with its revisions, newest first. */
export interface History {
  service: LiveObject;
  revisions: LiveObject[];
}

const EXAMPLE = "For example: func traffic latest=20 3=80.";
const NAMES_IN_HINT = 8;

/** The targets that arguments such as `latest=20 payment-00003=80` ask for. */
export function parseSplit(args: string[], history: History): TrafficTarget[] {
  const shares = new Map<string | undefined, number>();
  for (const arg of args) {
    const { word, percent } = parseShare(arg);
    const revision = revisionNamed(word, history);
    const name = revision?.metadata.name;
    if (shares.has(name)) throw new CliError(`${name ?? "latest"} is named twice.`, { hint: EXAMPLE });
    if (percent > 0) requireReady(revision, history);
    shares.set(name, percent);
  }
  const total = [...shares.values()].reduce((a, b) => a + b, 0);
  if (total !== 100) {
    throw new CliError(`The percentages in "${args.join(" ")}" add up to ${total}, not 100.`, {
      hint: `Name every revision that is to get requests. ${EXAMPLE}`,
    });
  }
  return [...shares].filter(([, percent]) => percent > 0).map(([name, percent]) => targetFor(name, percent));
}

export function parseShare(arg: string): { word: string; percent: number } {
  const [, word, digits] = /^([^=]+)=(\d{1,3})%?$/.exec(arg) ?? [];
  const percent = Number(digits);
  if (!word || percent > 100) {
    const message = `${JSON.stringify(arg)} is not REVISION=PERCENT, with a whole number from 0 to 100.`;
    throw new CliError(message, { hint: EXAMPLE });
  }
  return { word, percent };
}

/** All requests to the named revision; else to a canary's stable one; else to the one before. */
export function rollbackTarget(word: string | undefined, history: History): TrafficTarget {
  const revision = word
    ? revisionNamed(word, history)
    : (stableRevision(history) ?? previousRevision(history));
  requireReady(revision, history);
  return targetFor(revision?.metadata.name, 100);
}

/** Reads the spec, because a canary that never became ready does not show in what is routed. */
function stableRevision({ service, revisions }: History): LiveObject | undefined {
  const targets = wantedTraffic(service).filter(({ percent }) => percent);
  if (targets.length < 2) return undefined;
  const shares = sharesOf(targets);
  const shareOf = ({ metadata }: LiveObject): number => shares.get(metadata.name) ?? 0;
  const pinned = revisions.filter(shareOf);
  const canaryIsLatest = targets.some(({ revisionName }) => !revisionName);
  return pinned.slice(canaryIsLatest ? 0 : 1).sort((a, b) => shareOf(b) - shareOf(a))[0];
}

function previousRevision(history: History): LiveObject {
  const { service, revisions } = history;
  const shares = sharesOf(routedTraffic(service));
  const index = revisions.findIndex(({ metadata }) => shares.has(metadata.name));
  const previous = revisions.slice(index + 1).find(isReady);
  if (previous) return previous;
  const serving = revisions[index]?.metadata.name;
  throw new CliError(
    `${service.metadata.name} has no ready revision${serving ? ` older than ${serving}` : ""} to go back to.`,
    { hint: readyRevisionsHint(history) },
  );
}

/** By name, tag or number. Undefined stands for the latest, whichever that is. */
function revisionNamed(word: string, history: History): LiveObject | undefined {
  if (word === "latest" || word === "@latest") return undefined;
  const { service, revisions } = history;
  const tagged = routedTraffic(service).find(({ tag }) => tag === word)?.revisionName;
  const names = [word, tagged, `${service.metadata.name}-${word.padStart(5, "0")}`];
  const [revision] = names.flatMap((name) => revisions.filter(({ metadata }) => metadata.name === name));
  if (revision) return revision;
  throw new CliError(`${service.metadata.name} has no revision or tag ${JSON.stringify(word)}.`, {
    hint: readyRevisionsHint(history),
  });
}

function requireReady(revision: LiveObject | undefined, history: History): void {
  if (revision ? isReady(revision) : history.revisions.some(isReady)) return;
  const message = revision
    ? `${revision.metadata.name} cannot take requests. Its state is ${stateText(stateOf(revision))}`
    : `${history.service.metadata.name} has no ready revision.`;
  throw new CliError(message, { hint: readyRevisionsHint(history) });
}

function isReady(revision: LiveObject): boolean {
  return stateOf(revision).state === "ready";
}

function readyRevisionsHint({ revisions }: History): string {
  const names = revisions.filter(isReady).map(({ metadata }) => metadata.name);
  if (names.length === 0) return "func describe says why none is ready.";
  return `Ready revisions, newest first: ${names.slice(0, NAMES_IN_HINT).join(", ")}.`;
}
