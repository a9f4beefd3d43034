import { curlOf, type Draft, messageOf } from "../message.ts";
import type { Message, Preset, Target } from "../protocol.ts";
import { post } from "./api.ts";
import { byId, html, patch } from "./dom.ts";
import { draftOf, readDraft, recall, remember, writeDraft } from "./draft.ts";
import { reveal } from "./timeline.ts";

const form = byId<HTMLFormElement>("form");
const targetList = byId<HTMLSelectElement>("target");
const presetList = byId<HTMLSelectElement>("preset");
const curl = byId("curl");

let targets: Target[] = [];
let chosen = recall<{ target: string; preset?: string }>("chosen");
let eventId = newId();
let shownKey: string | undefined;

const target = (): Target | undefined => targets.find(({ id }) => id === chosen?.target) ?? targets[0];
const preset = (): Preset | undefined =>
  target()?.presets.find(({ label }) => label === chosen?.preset) ?? target()?.presets[0];
const draftKey = (): string => `draft ${target()?.id} ${preset()?.label}`;
const draft = (): Draft => readDraft(preset()?.attributes !== undefined);
let isEdited = false;

/** After a reload an untouched form follows the new schema, and an edited one is left alone. */
export function showTargets(latest: Target[]): void {
  targets = latest;
  const option = ({ id, label }: Target): Node => html("option", { value: id, "data-key": id }, label);
  const groups = [...new Set(targets.map(({ group }) => group))].map((label) =>
    html("optgroup", { label }, ...targets.filter(({ group }) => group === label).map(option)),
  );
  patch(targetList, groups);
  fill();
}

export function choose(id: string, label?: string): void {
  chosen = { target: id, preset: label };
  remember("chosen", chosen);
  tell("");
  fill();
}

function fill(): void {
  const { id = "", presets = [], url } = target() ?? {};
  targetList.value = id;
  patch(
    presetList,
    presets.map(({ label }) => html("option", { value: label }, label)),
  );
  presetList.value = preset()?.label ?? "";
  if (shownKey !== draftKey() || !isEdited) {
    const saved = recall<Draft>(draftKey());
    writeDraft(saved ?? draftOf(preset()));
    [shownKey, isEdited] = [draftKey(), saved !== undefined];
  }
  byId("event-fields").hidden = !draft().isEvent;
  for (const name of ["preset", "content-type", "data", "copy", "refill"]) {
    byId(name).toggleAttribute("disabled", url === undefined);
  }
  showCurl();
}

function message(): Message | undefined {
  try {
    return messageOf(draft(), eventId);
  } catch (error) {
    tell((error as Error).message, "bad");
    return undefined;
  }
}

function showCurl(): void {
  const url = target()?.url;
  const made = url && message();
  curl.textContent = made ? curlOf(new URL(url, location.href).href, made) : "";
  curl.hidden = !made;
}

function tell(text: string, tone = "quiet"): void {
  Object.assign(byId("outcome"), { textContent: text, className: tone });
}

function newId(): string {
  return `dev-${Math.random().toString(36).slice(2, 10)}`;
}

async function send(): Promise<void> {
  const [to, made] = [target()?.id, message()];
  if (!to || !made) return;
  eventId = newId();
  showCurl();
  tell("Sending…");
  const { entry, problem } = await post("send", { to, ...made });
  if (entry !== undefined) reveal(entry);
  if (problem) tell(problem, "bad");
  else tell(entry === undefined ? "Sent." : `Sent as #${entry}.`);
}

async function copy(): Promise<void> {
  if (!message()) return;
  try {
    await navigator.clipboard.writeText(curl.textContent ?? "");
    tell("Copied.");
  } catch {
    // Browsers give the clipboard only to loopback and HTTPS pages.
    getSelection()?.selectAllChildren(curl);
    tell("The command is selected: press Ctrl+C or ⌘C.");
  }
}

form.addEventListener("input", (event) => {
  if (event.target === targetList) return choose(targetList.value);
  if (event.target === presetList) return choose(targetList.value, presetList.value);
  isEdited = true;
  remember(draftKey(), draft());
  tell("");
  showCurl();
});
form.addEventListener("submit", (event) => {
  event.preventDefault();
  void send();
});
form.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
  event.preventDefault();
  void send();
});
byId("copy").addEventListener("click", copy);
byId("refill").addEventListener("click", () => {
  remember(draftKey(), undefined);
  isEdited = false;
  tell("");
  fill();
});
