import { printable } from "../reporter.ts";

type Cell = string | number | undefined;

const AGE_UNITS: [suffix: string, seconds: number][] = [
  ["d", 86_400],
  ["h", 3_600],
  ["m", 60],
];

/** Aligned columns. A cell stays on its line, so text from the cluster cannot pass for another row. */
export function table(rows: Cell[][]): string {
  const cells = rows.map((row) => row.map((cell) => oneLine(String(cell ?? ""))));
  const widths: number[] = [];
  for (const row of cells) {
    for (const [column, cell] of row.entries()) widths[column] = Math.max(widths[column] ?? 0, cell.length);
  }
  const aligned = (row: string[]): string =>
    row.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join("  ");
  return cells.map((row) => aligned(row).trimEnd()).join("\n");
}

export function oneLine(text: string): string {
  return printable(text.replace(/[\t\r\n]+/g, " "));
}

/** JSON leaves DEL and the C1 controls bare, and terminals obey some of them. */
export function printableJson(json: string): string {
  return json.replace(/[\x7f-\x9f]/g, (control) => `\\u00${control.charCodeAt(0).toString(16)}`);
}

export function ageOf(time: string | undefined): string {
  const seconds = Math.max(0, (Date.now() - Date.parse(time ?? "")) / 1000);
  if (Number.isNaN(seconds)) return "";
  const [suffix, size] = AGE_UNITS.find(([, size]) => seconds >= 2 * size) ?? ["s", 1];
  return `${Math.floor(seconds / size)}${suffix}`;
}
