import { CliError } from "../errors.ts";
import { editProject } from "../project/edit/draft.ts";
import { subscribe, unsubscribe, type Wanted } from "../project/edit/subscriptions.ts";
import { parseAssignments } from "./assignments.ts";
import type { Invocation, ProjectFlags } from "./invocation.ts";

interface SubscribeFlags extends ProjectFlags {
  source: string;
  filter?: string[];
  function?: string;
  retry?: string;
  deadLetter?: string;
  new?: boolean;
  remove?: boolean;
}

export async function run({ flags, reporter }: Invocation<SubscribeFlags>): Promise<void> {
  const wanted = wantedBy(flags);
  if (flags.remove && (flags.new || wanted.retry !== undefined || wanted.deadLetterSink)) {
    throw new CliError("--remove goes only with --source, --filter and --function.");
  }
  const done = await editProject(flags.path, (draft) =>
    flags.remove ? unsubscribe(draft, wanted) : subscribe(draft, wanted, flags.new === true),
  );
  reporter.step(done);
}

function wantedBy({ source, filter = [], function: receiver, retry, deadLetter }: SubscribeFlags): Wanted {
  const filters = parseAssignments("--filter", filter);
  if (Object.keys(filters).length < filter.length) {
    throw new CliError("--filter names an attribute twice, and an event has only one value for it.", {
      hint: "Subscribe once for each value, with --new.",
    });
  }
  if (retry !== undefined && !/^\d{1,9}$/.test(retry)) throw new CliError("--retry must be a whole number.");
  return {
    source,
    filters,
    receiver,
    retry: retry === undefined ? undefined : Number(retry),
    deadLetterSink: deadLetter === undefined ? undefined : sinkOf(deadLetter),
  };
}

function sinkOf(text: string): Record<string, string> {
  if (/^https?:\/\//.test(text)) return { uri: text };
  const [, kind = "service", name] = /^(?:(service|ksvc|broker|channel):)?([^:]+)$/.exec(text) ?? [];
  if (!name)
    throw new CliError("--dead-letter takes an http(s) URL, service:NAME, broker:NAME or channel:NAME.");
  return { [kind === "ksvc" ? "service" : kind]: name };
}
