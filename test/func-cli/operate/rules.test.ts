import fc from "fast-check";
import { expect, test } from "vitest";
import { Cursor } from "../../../func-cli/operate/logs/cursor.ts";
import { formatLine } from "../../../func-cli/operate/logs/format.ts";
import { parseSince } from "../../../func-cli/operate/logs/since.ts";
import { parseSplit, rollbackTarget } from "../../../func-cli/operate/split.ts";
import { table } from "../../../func-cli/operate/text.ts";
import { targetFor, trafficForDeploy } from "../../../func-cli/operate/traffic.ts";
import { jsonLine } from "../../../runtime/log-format.ts";

const SEEDED = { seed: 5, numRuns: 200 };
const CONTROL = /[^\P{Cc}\n\t]/u;
const rev = (number) => `pay-0000${number}`;
const to = (number, percent, tag?) => ({ ...targetFor(number && rev(number), percent), ...(tag && { tag }) });

/** Revisions 5 and 3 failed, so 4 is the latest that is ready. */
function history(traffic): any {
  const revisions = [5, 4, 3, 2, 1].map((number) => ({
    apiVersion: "serving.knative.dev/v1",
    metadata: { name: rev(number) },
    status: {
      observedGeneration: 1,
      conditions: [
        { type: "Ready", status: [5, 3].includes(number) ? "False" : "True", reason: "ExitCode1" },
      ],
    },
  }));
  const routed = traffic.map((target) => ({ ...target, revisionName: target.revisionName ?? rev(4) }));
  return {
    service: { metadata: { name: "pay" }, spec: { traffic }, status: { traffic: routed } },
    revisions,
  };
}
const LATEST = undefined;

test.each([
  ["a canary", [to(LATEST, 100)], 10, [to(LATEST, 10), to(4, 90)]],
  ["a canary over a canary", [to(LATEST, 10), to(2, 90)], 30, [to(LATEST, 30), to(2, 70)]],
  ["a deploy after a rollback", [to(2, 100, "old")], undefined, [to(LATEST, 100), to(2, 0, "old")]],
])("the traffic of %s", (_, before, percent, after) => {
  expect(trafficForDeploy(history(before).service, percent)).toEqual(after);
});

test("a first deploy gets everything, and any other adds up to 100", () => {
  expect(trafficForDeploy(undefined, 10)).toEqual([to(LATEST, 100)]);
  const percent = fc.integer({ min: 0, max: 100 });
  const addsUp = fc.property(percent, percent, percent, (a, b, share) => {
    const [low, high] = [Math.min(a, b), Math.max(a, b)];
    const traffic = trafficForDeploy(
      history([to(1, low), to(2, high - low), to(4, 100 - high)]).service,
      share,
    );
    expect(traffic[0]).toEqual(to(LATEST, share));
    expect(traffic.reduce((sum, target) => sum + target.percent!, 0)).toBe(100);
  });
  fc.assert(addsUp, SEEDED);
});

test("a split names revisions by name, number, tag or latest", () => {
  const tagged = history([to(1, 100, "old")]);
  expect(parseSplit(["@latest=20", "pay-00004=30%", "2=40", "old=10", "3=0"], tagged)).toEqual([
    to(LATEST, 20),
    to(4, 30),
    to(2, 40),
    to(1, 10),
  ]);
});

test.each([
  ["latest=20 2=70", /add up to 90/],
  ["latest=20 9=80", /no revision or tag "9"/],
  ["2=50 pay-00002=50", /pay-00002 is named twice/],
  ["3=100", /pay-00003 cannot take requests.*ExitCode1/],
  ...["latest", "latest=101", "latest=1.5", "latest=-1", "=100"].map((arg) => [
    arg,
    `"${arg}" is not REVISION=`,
  ]),
])("the split %s is refused", (args: any, message) => {
  expect(() => parseSplit(args.split(" "), history([to(LATEST, 100)]))).toThrow(message);
});

test.each([
  ["past a failed revision", [to(LATEST, 100)], 2],
  ["further back", [to(2, 100)], 1],
  ["from a canary", [to(LATEST, 90), to(1, 10)], 1],
  ["from a canary that never started", [to(LATEST, 10), to(4, 90)], 4],
  ["from a pinned canary", [to(4, 60), to(2, 10), to(1, 30)], 1],
])("a rollback %s", (_, traffic, number) => {
  expect(rollbackTarget(undefined, history(traffic))).toEqual(to(number, 100));
});

test("a rollback needs a ready revision to go to", () => {
  expect(() => rollbackTarget(undefined, history([to(1, 100)]))).toThrow(
    /no ready revision older than pay-00001/,
  );
  expect(() => rollbackTarget("5", history([to(1, 100)]))).toThrow(/pay-00005 cannot take requests/);
});

test("--since takes durations and nothing else", () => {
  const adds = fc.property(fc.nat(99), fc.nat(99), fc.integer({ min: 1, max: 99 }), (h, m, s) => {
    expect(parseSince(`${h}h${m}m${s}s`)).toBe(h * 3600 + m * 60 + s);
  });
  fc.assert(adds, SEEDED);
  expect(["all", "1.5h", "10ms"].map(parseSince)).toEqual([undefined, 5400, 1]);
  for (const text of ["", "5", "-5m", "5 m", "5mx", "0s", "99999999d"])
    expect(() => parseSince(text)).toThrow(/--since/);
});

test("wherever streams are cut, each line is shown once, even equal or slightly unordered ones", () => {
  const entry = fc.record({
    gap: fc.constantFrom(0, 0, 1, 900, 5000),
    lag: fc.constantFrom(0, 3),
    text: fc.constantFrom("a", "b"),
  });
  const once = fc.property(fc.array(entry, { maxLength: 40 }), fc.array(fc.nat(40)), (entries, cuts) => {
    let clock = 1e12;
    const log = entries.map(({ gap, lag, text }) => {
      clock += gap;
      return { time: clock - lag, line: `${clock - lag} ${text}` };
    });
    const cursor = new Cursor();
    const shown = [...cuts, Infinity].flatMap((cut) => {
      const since = Math.floor(Number(cursor.resumeAt() ?? 0) / 1000) * 1000;
      const isNew = cursor.begin();
      return log
        .filter(({ time }) => time >= since)
        .slice(0, cut)
        .filter(({ line, time }) => isNew(line, time));
    });
    expect(shown).toEqual(log);
  });
  fc.assert(once, SEEDED);
});

test("funqy's JSON lines are readable on a terminal, and unchanged in a pipe", () => {
  const error = Object.assign(new Error("declined"), { stack: "Error: declined\n  at charge" });
  const text = jsonLine({
    time: "2026-01-02T03:04:05.678Z",
    level: "error",
    message: "Failed",
    order: 7,
    error,
  });
  const line = { pod: "pay-00003-deployment-6d9-x2k4q", revision: rev(3), text };
  expect(formatLine(line, "human", "pay")).toBe(
    "[00003 x2k4q] 03:04:05.678 ERROR Failed order=7\n    Error: declined\n      at charge",
  );
  expect(formatLine(line, "plain", "pay")).toBe(text);
});

test("no text drives the terminal, and JSON stays JSON", () => {
  const hostile = fc.string({ unit: fc.constantFrom("\x1b", "\x9b", "\x07", "\r", "\x7f", "{", '"', "a") });
  const isInert = fc.property(hostile, (raw) => {
    const record = JSON.stringify({ time: raw, level: raw, message: raw, [raw]: raw, error: { stack: raw } });
    for (const format of ["human", "plain", "json"] as const)
      for (const text of [raw, record])
        expect(formatLine({ pod: raw, text }, format, "pay")).not.toMatch(CONTROL);
    expect(JSON.parse(formatLine({ pod: "p", text: record }, "plain", "pay")).message).toBe(raw);
    expect(table([[`${raw}\n`, raw]])).not.toMatch(/\p{Cc}/u);
  });
  fc.assert(isInert, SEEDED);
});
