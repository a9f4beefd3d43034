import { parseBoolean } from "../config/names.ts";
import type { ConfigSource } from "../config/source.ts";
import type { OptionType } from "./option-types.ts";
import { type Declared, labelOf } from "./policy.ts";

/** A policy's options with config laid over them, or nothing if it is switched off. Reports to `source`. */
export function configured(declared: Declared, source: ConfigSource): object | undefined {
  const { policy, target } = declared;
  const { options, keys, isEnabled } = overridden(declared, source);
  const conflict = policy.conflict?.(options);
  if (conflict)
    source.report(`${policy.kind} on ${labelOf(target)}, with ${keys.join(" and ")}: ${conflict}.`);
  return isEnabled ? options : undefined;
}

/** Checks each key alone. */
export function overridden(
  declared: Declared,
  source: ConfigSource,
): { options: object; keys: string[]; isEnabled: boolean } {
  const { policy } = declared;
  const options: Record<string, unknown> = { ...declared.options };
  const keys: string[] = [];
  for (const [option, type] of Object.entries<OptionType>(policy.types)) {
    const key = keyFor(declared, option, source);
    if (!key) continue;
    const value = type.parse?.(source.get(key)?.trim() ?? "");
    if (type.accepts(value)) {
      options[option] = value;
      keys.push(key);
    } else source.refuse(key, `must be ${type.expected}`);
  }
  const byDefault = policy.kind === "Fallback" || isOn("MP_Fault_Tolerance_NonFallback_Enabled", source);
  const enabled = keyFor(declared, "enabled", source);
  return { options, keys, isEnabled: enabled ? isOn(enabled, source) : byDefault };
}

/** True unless the key says otherwise. */
export function isOn(key: string, source: ConfigSource): boolean {
  const value = parseBoolean(source.get(key)?.trim() ?? "true");
  if (value === undefined) source.refuse(key, "must be true or false");
  return value ?? true;
}

/** The strongest key that is set: the method's, the class's, then everyone's. */
function keyFor({ policy, target }: Declared, option: string, source: ConfigSource): string | undefined {
  const path = [target.className, target.name].filter((part) => part !== undefined);
  for (let depth = path.length; depth >= 0; depth--) {
    const key = [...path.slice(0, depth), policy.kind, option].join("/");
    if (source.get(key) !== undefined) return key;
    // Set, but to an expression that refers to nothing.
    if (source.placeOf(key) && !source.isEmpty(key)) source.missing(key);
  }
  return undefined;
}
