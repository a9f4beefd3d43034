const months = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
const days = ["sun", "mon", "tue", "wed", "thu", "fri", "sat"];
const fields = [
  { min: 0, max: 59 },
  { min: 0, max: 59 },
  { min: 0, max: 23 },
  { min: 1, max: 31 },
  { min: 1, max: 12, names: months },
  { min: 0, max: 6, names: days },
];

function isRange(text, { min, max, names = [] }: any) {
  const match = /^(?:[*?]|(\w+)(?:-(\w+))?)(?:\/(\d+))?$/.exec(text.toLowerCase());
  if (!match || Number(match[3]) === 0) return false;
  const number = (word) => (names.includes(word) ? names.indexOf(word) + min : Number(word));
  const from = number(match[1] ?? min);
  const to = number(match[2] ?? from);
  return min <= from && from <= to && to <= max;
}

/** PingSource's dialect: five fields with optional seconds first, or a descriptor other than @every. */
export function isCron(schedule) {
  if (/^@(yearly|annually|monthly|weekly|daily|midnight|hourly)$/.test(schedule)) return true;
  const parts = schedule.trim().split(/\s+/);
  if (parts.length === 5) parts.unshift("0");
  return (
    parts.length === 6 &&
    parts.every((part, index) => part.split(",").every((range) => isRange(range, fields[index])))
  );
}
