interface Field {
  name: string;
  min: number;
  max: number;
  words?: string[];
}

const FIELDS: Field[] = [
  { name: "second", min: 0, max: 59 },
  { name: "minute", min: 0, max: 59 },
  { name: "hour", min: 0, max: 23 },
  { name: "day of the month", min: 1, max: 31 },
  { name: "month", min: 1, max: 12, words: "jan feb mar apr may jun jul aug sep oct nov dec".split(" ") },
  { name: "day of the week", min: 0, max: 6, words: "sun mon tue wed thu fri sat".split(" ") },
];

const SHORTHAND = /^@(yearly|annually|monthly|weekly|daily|midnight|hourly)$/;
const TERM = /^(?:[*?]|(\w+)(?:-(\w+))?)(?:\/0*[1-9]\d*)?$/;

/** Why a PingSource would refuse this schedule. Its cron is narrower than most: no 7, L, W or #. */
export function cronProblem(schedule: string): string | undefined {
  if (SHORTHAND.test(schedule)) return undefined;
  const parts = schedule.trim().split(/\s+/);
  if (parts.length !== 5 && parts.length !== 6) {
    return 'must be a cron schedule of five fields, such as "0 3 * * *", or six with seconds first';
  }
  const bad = FIELDS.slice(-parts.length).find(
    (field, index) => !parts[index]?.split(",").every((term) => fits(term, field)),
  );
  return bad && `has a bad ${bad.name}: use *, ${bad.min} to ${bad.max}, a range, a list or a /step`;
}

function fits(term: string, field: Field): boolean {
  const match = TERM.exec(term);
  if (!match) return false;
  const [, first, last] = match;
  if (first === undefined) return true;
  const from = toNumber(first, field);
  const to = toNumber(last ?? first, field);
  return field.min <= from && from <= to && to <= field.max;
}

function toNumber(word: string, { min, words = [] }: Field): number {
  if (/^\d+$/.test(word)) return Number(word);
  const index = words.indexOf(word.toLowerCase());
  return index < 0 ? Number.NaN : min + index;
}
