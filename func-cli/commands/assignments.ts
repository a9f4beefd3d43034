import { CliError } from "../errors.ts";

/** Reads a repeated `NAME=VALUE` flag. An error shows no value, since it may be a secret. */
export function parseAssignments(flag: string, given: string[] = []): Record<string, string> {
  return Object.fromEntries(
    given.map((text) => {
      const split = text.indexOf("=");
      if (split < 1) throw new CliError(`${flag} takes NAME=VALUE.`);
      return [text.slice(0, split), text.slice(split + 1)];
    }),
  );
}
