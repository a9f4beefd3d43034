import type { MarkerInfo } from "../../runtime/marker-info.ts";
import { CliError } from "../errors.ts";
import type { FuncConfig } from "../project/index.ts";

const LISTS = ["subscriptions", "kafka", "channels", "schedules"] as const;

/** Refuses a `function` or `run.export` that names no function. Markers are read only for `deploy.broker`. */
export function checkReceivers({ run, deploy }: FuncConfig, markers: readonly MarkerInfo[]): void {
  if (markers.length === 0) return;
  const names = markers.map(({ name }) => name);
  const receivers = LISTS.flatMap((list) =>
    deploy[list].map((entry, index) => ({ key: `deploy.${list}[${index}].function`, name: entry.function })),
  );
  const problems = [{ key: "run.export", name: run.export }, ...receivers]
    .filter(({ name }) => name !== undefined && !names.includes(name))
    .map(({ key, name }) => `${key} in func.yaml is "${name}", but no function has that name.`);
  if (problems.length > 0)
    throw new CliError(problems.join("\n"), { hint: `Use one of: ${names.join(", ")}.` });
}
