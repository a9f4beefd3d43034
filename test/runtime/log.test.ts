import { expect, test } from "vitest";
import { Logger, type LogLevel, type LogRecord } from "../../runtime/log.ts";
import { jsonLine, textLine } from "../../runtime/log-format.ts";

function logged(write: (log: Logger) => void, level: LogLevel = "info") {
  const records: LogRecord[] = [];
  write(new Logger((record) => records.push(record), level).with({ function: "fn" }));
  return records;
}

test("lines below the level are dropped", () => {
  const all = (log: Logger) => {
    for (const level of ["debug", "info", "warn", "error"] as const) log[level](level);
  };
  expect(logged(all, "warn").map(({ message }) => message)).toEqual(["warn", "error"]);
  expect(logged(all, "off")).toEqual([]);
});

test("details cannot replace the line's own fields", () => {
  const [record] = logged((log) =>
    log.info("real", { level: "error", message: "forged", function: "other", n: 1 }),
  );
  expect(record).toMatchObject({ level: "info", message: "real", function: "fn", n: 1 });
});

test("a user's text cannot start a line or drive a terminal", () => {
  const text = "a\n12:00:00.000 ERROR forged\r\u001b[2J\u009b";
  const [record] = logged((log) => log.info(text, { [text]: text, error: new Error(text) }));

  expect(jsonLine(record!)).not.toContain("\n");
  expect(textLine(record!)).not.toMatch(/\n\S|[^\P{Cc}\n]/u);
});

test("errors, cycles and big integers are written, and a shared object is no cycle", () => {
  const shared = { a: 1 };
  const cycle: any = { big: 2n, twice: [shared, shared] };
  cycle.self = cycle;
  const error = new Error("outer", { cause: new TypeError("inner") });

  const line = JSON.parse(jsonLine(logged((log) => log.error("m", { cycle, error }))[0]!));

  expect(line.cycle).toEqual({ big: "2", twice: [shared, shared], self: "[circular]" });
  expect(line.error).toMatchObject({
    message: "outer",
    stack: expect.stringContaining("log.test.ts"),
    cause: { name: "TypeError" },
  });
});

test("an error's other fields, where HTTP clients keep credentials, are left out", () => {
  const config = { headers: { authorization: "s3cret" } };
  const [record] = logged((log) =>
    log.error("m", Object.assign(new Error("x"), { config, toJSON: () => config })),
  );
  expect(jsonLine(record!) + textLine(record!)).not.toContain("s3cret");
});
