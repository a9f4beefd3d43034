import type { Body, Item, Leg, Try } from "../protocol.ts";
import { type Child, html } from "./dom.ts";
import { clock, duration, indented } from "./format.ts";

const STATES: Record<Leg["state"], [word: string, tone: string]> = {
  pending: ["waiting…", "warn"],
  delivered: ["", "good"],
  "dead-lettered": ["dead-lettered", "bad"],
  dropped: ["failed", "bad"],
};
const TRIES_IN_SUMMARY = 6;

export function drawEntry(item: Item, isOpen: boolean): HTMLElement {
  const { id, title, origin, time, legs, note, isDeadLetter } = item;
  const toggle = html(
    "button",
    { type: "button", class: "toggle", "data-toggle": id, "aria-expanded": `${isOpen}` },
    html(
      "span",
      {},
      html("span", { class: isDeadLetter ? "title bad" : "title" }, title),
      " ",
      html("span", { class: "origin" }, origin),
    ),
    html("span", { class: "when" }, `#${id} · ${clock(time)}`),
    ...legs.map(summary),
    note !== undefined && html("span", { class: "outcome quiet" }, note),
  );
  const replay = html(
    "button",
    { type: "button", class: "replay", "data-replay": id, "aria-label": `Replay #${id} ${title}` },
    "Replay",
  );
  return html(
    "li",
    { class: "entry", "data-key": id },
    html("div", { class: "row" }, toggle, replay),
    isOpen && html("div", { class: "more" }, ...details(item)),
  );
}

function summary({ to, state, tries, tryCount, logs }: Leg): HTMLElement {
  const [word, tone] = STATES[state];
  const shown = tries.slice(-TRIES_IN_SUMMARY);
  const last = tries.at(-1)?.durationMs;
  const facts = [
    tryCount > 1 && `${tryCount} tries`,
    last !== undefined && duration(last),
    logs.length > 0 && `${logs.length} log ${logs.length === 1 ? "line" : "lines"}`,
  ];
  return html(
    "span",
    { class: "outcome" },
    `→ ${to} `,
    ...shown.flatMap((each) => [status(each), " "]),
    html("span", { class: "quiet" }, facts.filter(Boolean).join(" · ")),
    word !== "" && html("span", { class: tone }, ` ${word}`),
  );
}

function status({ status, durationMs }: Try): HTMLElement {
  if (durationMs === undefined) return html("span", { class: "status warn" }, "…");
  const tone = status !== undefined && status < 300 ? "good" : "bad";
  return html("span", { class: `status ${tone}` }, `${status ?? "no answer"}`);
}

function details({ fields, body, legs }: Item): Child[] {
  const pairs = Object.entries(fields).flatMap(([name, value]) => [
    html("dt", {}, name),
    html("dd", {}, value),
  ]);
  return [html("dl", {}, ...pairs), ...payload(body), ...legs.flatMap(legDetails)];
}

function legDetails({ to, via, tries, tryCount, note, logs }: Leg): Child[] {
  const tryDetails = (each: Try, index: number): Child[] => {
    const { durationMs, error, waitMs, answer } = each;
    const facts = [
      durationMs !== undefined && `in ${duration(durationMs)}`,
      error,
      waitMs !== undefined && `then waits ${duration(waitMs)}`,
    ];
    const number = tryCount - tries.length + index + 1;
    const isRepeat = answer?.text === tries[index + 1]?.answer?.text;
    return [
      html("div", {}, `Try ${number} `, status(each), ` ${facts.filter(Boolean).join(", ")}`),
      ...(answer && !isRepeat ? payload(answer) : []),
    ];
  };
  return [
    html("h3", {}, via ? `To ${to}, by ${via}` : `To ${to}`),
    ...tries.flatMap(tryDetails),
    note !== undefined && html("div", { class: "warn" }, note),
    ...logs.map(({ time, level, text }) => {
      const tone = level === "error" ? "bad" : level === "warn" ? "warn" : "quiet";
      return html("div", { class: "log" }, html("span", { class: tone }, `${clock(time)} ${level} `), text);
    }),
  ];
}

function payload({ text, remark }: Body): Child[] {
  return [
    text !== "" && html("pre", {}, indented(text)),
    remark !== undefined && html("div", { class: "quiet" }, `This is ${remark}.`),
  ];
}
