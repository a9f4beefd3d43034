import { quote } from "../errors.ts";

/** Nothing type-checks a project before it runs, so a mistyped option would otherwise do nothing. */
export function checkDeclaration(
  what: string,
  name: unknown,
  run: unknown,
  options: unknown,
  option: string,
): void {
  if (
    typeof name !== "string" ||
    name === "" ||
    typeof run !== "function" ||
    typeof options !== "object" ||
    !options
  )
    throw new TypeError(`${what} takes a name, a function and perhaps { ${option} }.`);
  const stray = Object.keys(options).find((key) => key !== option);
  if (stray !== undefined)
    throw new TypeError(
      `${what} ${quote(name)} has no option ${quote(stray)}. Its only option is ${option}.`,
    );
}
