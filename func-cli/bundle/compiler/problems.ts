import { existsSync, readFileSync } from "node:fs";
import { dirname, isAbsolute, join, relative } from "node:path";
import { stripVTControlCharacters } from "node:util";
import type { RolldownLog } from "rolldown";
import { CliError } from "../../errors.ts";
import { decodeText } from "../../project/text-file.ts";
import { fileOf } from "./paths.ts";

const ERRORS_SHOWN = 5;

export function compileError(errors: RolldownLog[]): CliError {
  const ours = errors.find((error) => error instanceof CliError);
  if (ours) return ours as CliError;
  const shown = errors.map(describe).sort().slice(0, ERRORS_SHOWN);
  if (errors.length > shown.length) shown.push(`and ${errors.length - shown.length} more`);
  const isPackageMissing = shown.some((text) => /Could not resolve "[^./]/.test(text));
  return new CliError(`The code does not compile.\n${shown.join("\n")}`, {
    hint: isPackageMissing
      ? "Install the missing package with npm install."
      : "Fix that, and run the command again.",
  });
}

/** One line with the place, then the source line, in place of Rolldown's drawing. */
export function describe({ message, id, loc }: RolldownLog): string {
  const whole = fileOf(stripVTControlCharacters(message)).replace(/^\[\w+\] (Error: |Warning: )?/, "");
  const file = fileOf(id ?? loc?.file ?? "");
  if (!loc || !isAbsolute(file)) return whole.trim();
  const text = (whole.split("\n")[0] as string).replace(
    /^Could not resolve '(.*)' in .*/,
    'Could not resolve "$1"',
  );
  const place = `${relative(process.cwd(), file)}:${loc.line}:${loc.column + 1}`;
  const source =
    existsSync(file) && decodeText(readFileSync(file), file).text.split(/\r\n?|\n/)[loc.line - 1];
  return source && source.length <= 200 ? `${place}: ${text}\n    ${source.trim()}` : `${place}: ${text}`;
}

/** The compiler reads these itself, as UTF-8, and would blame the imports that they govern. */
export function refuseUtf16Settings(entry: string): void {
  for (const name of ["tsconfig.json", "package.json"]) {
    let dir = dirname(entry);
    while (!existsSync(join(dir, name)) && dir !== dirname(dir)) dir = dirname(dir);
    const file = join(dir, name);
    const label = relative(process.cwd(), file);
    if (existsSync(file) && decodeText(readFileSync(file), label).encoding !== "utf-8") {
      throw new CliError(`${label} is saved as UTF-16, which the compiler cannot read.`, {
        hint: "Save the file as UTF-8.",
      });
    }
  }
}
