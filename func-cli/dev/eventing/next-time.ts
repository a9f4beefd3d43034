import type { CronExpressionParser } from "cron-parser";
import type { Ping } from "./wiring.ts";

const SYNONYMS: Record<string, string> = { "@midnight": "@daily", "@annually": "@yearly" };
const FIELDS = ["second", "minute", "hour", "dayOfMonth", "month", "dayOfWeek"] as const;

/** With no time zone a schedule is in UTC, as a cluster's clock is. */
export async function nextTime({ schedule, timezone = "UTC" }: Ping, after: number): Promise<number> {
  const { CronExpressionParser: parser } = await import("cron-parser");
  const expression = schedule.startsWith("@")
    ? (SYNONYMS[schedule] ?? schedule)
    : withoutOverlaps(parser, schedule);
  return parser.parse(expression, { tz: timezone, currentDate: after }).next().getTime();
}

/** A PingSource takes a list whose terms overlap, such as `0-10,5`, and the library does not. */
function withoutOverlaps(parser: typeof CronExpressionParser, schedule: string): string {
  const lists = ["0", ...schedule.trim().replaceAll("?", "*").split(/\s+/)].slice(-FIELDS.length);
  const fields = FIELDS.map((field, index) => {
    const terms = (lists[index] as string).split(",");
    if (terms.includes("*")) return "*";
    const values = terms.flatMap((written) => {
      // The library's week runs on to a second Sunday, 7, which a step must not reach.
      const term = field === "dayOfWeek" ? written.replace(/^(\w+)\//, "$1-6/") : written;
      const alone = FIELDS.map((other) => (other === field ? term : "*")).join(" ");
      return parser.parse(alone).fields[field].values.map(Number);
    });
    return [...new Set(values.filter((value) => field !== "dayOfWeek" || value !== 7))].join(",");
  });
  return fields.join(" ");
}
