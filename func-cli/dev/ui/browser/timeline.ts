import { type Item, MAX_ITEMS } from "../protocol.ts";
import { post } from "./api.ts";
import { byId, dataAt, html, patch } from "./dom.ts";
import { drawEntry } from "./entry.ts";

const list = byId("flows");
const search = byId<HTMLInputElement>("search");
const failures = byId<HTMLInputElement>("failures");
const pause = byId<HTMLInputElement>("pause");
const notice = byId("notice");

const items = new Map<number, Item>();
const opened = new Set<number>();
/** Falls behind `items` while the timeline is paused. */
let shown: Item[] = [];

export function showItems(changed: Item[], isEverything: boolean): void {
  if (isEverything) {
    items.clear();
    notice.textContent = "";
  }
  for (const item of changed) items.set(item.id, item);
  const kept = [...items.values()].sort((a, b) => a.id - b.id);
  for (const { id } of kept.splice(0, Math.max(0, kept.length - MAX_ITEMS))) {
    items.delete(id);
    if (!pause.checked) opened.delete(id);
  }
  if (pause.checked) return;
  shown = kept;
  draw();
}

/** Opens an entry, now or when it arrives. */
export function reveal(id: number): void {
  opened.add(id);
  draw();
}

function draw(): void {
  const flows = new Map<number, Item[]>();
  for (const item of shown) flows.set(item.flow, [...(flows.get(item.flow) ?? []), item]);
  const drawn = [...flows]
    .filter(([, flow]) => isWanted(flow))
    .sort(([a], [b]) => b - a)
    .map(([id, flow]) => {
      const entries = flow.map((item) => drawEntry(item, opened.has(item.id)));
      return html("li", { class: "flow", "data-key": id }, html("ol", {}, ...entries));
    });
  const hint = shown.length ? "Nothing matches." : "Nothing yet. Calls and events show here as they happen.";
  const hadFocus = list.contains(document.activeElement);
  patch(list, drawn.length ? drawn : [html("li", { class: "empty" }, hint)]);
  // The focused entry has grown too old to keep.
  if (hadFocus && !list.contains(document.activeElement)) byId("timeline-title").focus();
}

function isWanted(flow: Item[]): boolean {
  const hasFailed = ({ legs, isDeadLetter }: Item): boolean =>
    isDeadLetter ||
    legs.some(({ state, tryCount }) => tryCount > 1 || !["pending", "delivered"].includes(state));
  const text = search.value.trim().toLowerCase();
  const mentions = ({ title, origin, fields, body, legs }: Item): boolean =>
    [title, origin, body.text, ...Object.values(fields)]
      .concat(legs.flatMap(({ to, logs }) => [to, ...logs.map((log) => log.text)]))
      .some((each) => each.toLowerCase().includes(text));
  return (!failures.checked || flow.some(hasFailed)) && (!text || flow.some(mentions));
}

async function replay(id: number): Promise<void> {
  const { entry, problem } = await post("replay", { id });
  notice.className = problem ? "bad" : "";
  notice.textContent = problem ?? `Replayed #${id} as #${entry}.`;
}

list.addEventListener("click", (event) => {
  const [toggled, replayed] = [dataAt(event, "toggle"), dataAt(event, "replay")];
  if (replayed) void replay(Number(replayed));
  if (!toggled) return;
  if (!opened.delete(Number(toggled))) opened.add(Number(toggled));
  draw();
});
search.addEventListener("input", draw);
failures.addEventListener("change", draw);
pause.addEventListener("change", () => showItems([], false));
