import type { Path, Problem } from "./problems.ts";
import { isMapping } from "./schema/values.ts";

const HOLD_TEXT = ["annotations", "labels", "matchLabels", "nodeSelector", "args", "command", "values"];
const ARE_TEXT = ["name", "value", "key"];

/** `deploy.patch`, with an unquoted number or boolean kept as typed where Kubernetes wants text. */
export function spellPatch(value: unknown, spelling: unknown, path: Path, problems: Problem[]): unknown {
  const child = (item: unknown, key: string | number): unknown => {
    if (key === "__proto__") problems.push({ path: [...path, key], message: "is not a valid name" });
    return spellPatch(item, Object(spelling)[key], [...path, key], problems);
  };
  if (Array.isArray(value)) return value.map(child);
  if (isMapping(value)) {
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, child(item, key)]));
  }
  return HOLD_TEXT.includes(String(path.at(-2))) || ARE_TEXT.includes(String(path.at(-1))) ? spelling : value;
}
