import { CliError } from "../errors.ts";

/** The last second of the year 9999, after which RFC 3339 has no form. */
const LATEST = 253_402_300_799;

/** The time that SOURCE_DATE_EPOCH gives a build, in RFC 3339. */
export function sourceDate({ SOURCE_DATE_EPOCH: seconds }: NodeJS.ProcessEnv): string | undefined {
  if (!seconds) return undefined;
  if (!/^\d+$/.test(seconds) || Number(seconds) > LATEST)
    throw new CliError(
      `SOURCE_DATE_EPOCH must be whole seconds since 1970, not ${JSON.stringify(seconds)}.`,
      {
        hint: "Unset it, or set it to the output of: git log -1 --format=%ct",
      },
    );
  return new Date(Number(seconds) * 1000).toISOString().replace(".000", "");
}
