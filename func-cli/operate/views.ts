import type { Description, Summary } from "./describe.ts";
import type { RevisionSummary } from "./revisions.ts";
import { stateText } from "./state.ts";
import { ageOf, oneLine, table } from "./text.ts";
import { isClusterLocal } from "./urls.ts";

/** A result as text, for each `-o` format that is not JSON or YAML. */
export interface Views {
  human: string;
  plain?: string;
  url?: string;
}

const IDLE_REVISIONS_SHOWN = 5;

export function descriptionViews(description: Description): Views {
  const { name, namespace, deployer, image, urls, revisions, resources } = description;
  const facts = (shownUrls: string[]): (string | undefined)[][] => [
    ["Name", name],
    ["Namespace", namespace],
    ["Deployer", deployer],
    ["State", stateText(description)],
    ["Image", image],
    ...shownUrls.map((url) => ["URL", url]),
  ];
  const parts = resources.map((part) => [part.kind, part.name, part.detail, stateText(part)]);
  const sections = [
    table(facts(urls.map((url) => (isClusterLocal(url) ? `${url} (inside the cluster only)` : url)))),
    revisions.length > 0 && revisionTable(revisions),
    parts.length > 0 && table([["KIND", "NAME", "CONNECTS", "STATE"], ...parts]),
  ];
  return {
    human: sections.filter(Boolean).join("\n\n"),
    plain: plainRows([
      ...facts(urls),
      ...revisions.map((revision) => ["Revision", revision.name, `${revision.percent}`, revision.state]),
      ...resources.map((part) => [part.kind, part.name, part.state]),
    ]),
    url: oneLine(urls[0] ?? ""),
  };
}

export function listViews(functions: Summary[]): Views {
  const rows = functions.map(({ name, namespace, runtime, deployer, url, created, state, reason }) => [
    name,
    namespace,
    runtime,
    deployer,
    url,
    ageOf(created),
    stateText({ state, reason }),
  ]);
  const heading = ["NAME", "NAMESPACE", "RUNTIME", "DEPLOYER", "URL", "AGE", "STATE"];
  return {
    human: rows.length > 0 ? table([heading, ...rows]) : "",
    plain: plainRows(rows),
    url: plainRows(functions.flatMap(({ url }) => (url ? [[url]] : []))),
  };
}

/** Every revision that gets requests or has a tag, and the newest of the others. */
export function revisionTable(revisions: RevisionSummary[]): string {
  const idle = revisions.filter(({ percent, tags }) => percent === 0 && tags.length === 0);
  const hidden = idle.slice(IDLE_REVISIONS_SHOWN);
  const shown = revisions.filter((revision) => !hidden.includes(revision));
  const rows = shown.map((revision) => [
    revision.name,
    revision.percent ? `${revision.percent}%${revision.followsLatest ? " (latest)" : ""}` : "-",
    revision.pods,
    ageOf(revision.created),
    stateText(revision),
  ]);
  const tags = shown.flatMap(({ name, tags }) => tags.map((tag) => [tag.name, name, tag.url]));
  return [
    table([["REVISION", "TRAFFIC", "PODS", "AGE", "STATE"], ...rows]),
    ...(hidden.length > 0 ? [`and ${hidden.length} older, which -o json lists`] : []),
    ...(tags.length > 0 ? ["", table([["TAG", "REVISION", "URL"], ...tags])] : []),
  ].join("\n");
}

function plainRows(rows: (string | undefined)[][]): string {
  return rows.map((row) => row.map((cell) => oneLine(cell ?? "")).join("\t")).join("\n");
}
