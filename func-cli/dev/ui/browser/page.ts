import type { Overview, Update } from "../protocol.ts";
import { byId, html, patch } from "./dom.ts";
import { choose, showTargets } from "./form.ts";
import { drawPicture, onPick } from "./picture.ts";
import { showItems } from "./timeline.ts";

const RETRY_MS = 1000;
let live: EventSource | undefined;

function connect(): void {
  live?.close();
  // A browser allows six connections to one address, so a tab out of sight gives its own back.
  if (document.hidden) return;
  const source = new EventSource("/q/dev/live");
  live = source;
  source.addEventListener("message", ({ data }: MessageEvent<string>) => {
    const { isFirst, overview, items }: Update = JSON.parse(data);
    if (isFirst) showConnection("Live", "good");
    if (overview) showOverview(overview);
    showItems(items, isFirst);
  });
  source.addEventListener("error", () => {
    showConnection("Reconnecting", "warn");
    // EventSource tries again by itself after a lost connection, but not after a refusal.
    if (source.readyState === EventSource.CLOSED) setTimeout(connect, RETRY_MS);
  });
}

function showConnection(text: string, tone: string): void {
  const connection = byId("connection");
  connection.className = tone;
  patch(connection, [text]);
}

function showOverview(overview: Overview): void {
  const { projects, problems, targets } = overview;
  document.title = `${problems.length ? "✕ " : ""}${[...projects, "func run"].join(" · ")}`;
  patch(byId("projects"), [projects.join(" · ")]);
  const drawn = problems.map(({ project, text }) =>
    html(
      "div",
      { class: "problem", "data-key": project },
      html("strong", { class: "bad" }, `${project} has an error. Save a fix and it reloads.`),
      html("pre", {}, text),
    ),
  );
  patch(byId("problems"), drawn);
  drawPicture(overview);
  showTargets(targets);
}

onPick((target) => {
  choose(target);
  byId("target").focus();
});
document.addEventListener("visibilitychange", connect);
connect();
