import { quote, StartError } from "../errors.ts";
import { isAttributeName, isEventString, isUriReference } from "../event/attributes.ts";
import type { Env } from "../settings.ts";
import type { FunqOptions } from "./funq.ts";

type Rule = [expected: string, holds: (value: unknown) => boolean];

const isText = (value: unknown): value is string =>
  typeof value === "string" && value !== "" && isEventString(value);

const SCHEMA: Rule = [
  "a Standard Schema, such as one from zod",
  (value: unknown): boolean => typeof Object(value)["~standard"]?.validate === "function",
];

const RULES: Record<keyof FunqOptions, Rule> = {
  name: [
    "text that can be a path segment: not empty, no slash",
    (value: unknown): boolean => isText(value) && !/\/|^\.\.?$/.test(value),
  ],
  input: SCHEMA,
  output: SCHEMA,
  trigger: ["an event type or *", isText],
  attributes: [
    'an object such as { source: "/shop" }: names of a-z and 0-9 (for type, use trigger), values of text',
    (value: unknown): boolean =>
      typeof value === "object" &&
      value !== null &&
      Object.entries(value).every(([name, text]) => isAttributeName(name) && name !== "type" && isText(text)),
  ],
  responseType: ["an event type", isText],
  responseSource: [
    "a URI reference, such as /shop/payments",
    (value: unknown): boolean => isText(value) && isUriReference(value),
  ],
};

/** Nothing type-checks a project before it runs, so a mistyped option would otherwise do nothing. */
export function checkOptions(options: FunqOptions, origin: string): void {
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(RULES, name)) {
      const known = Object.keys(RULES).join(", ");
      throw new StartError(`${origin}: Funq has no option ${quote(name)}. Its options are ${known}.`);
    }
    const [expected, holds] = RULES[name as keyof FunqOptions];
    if (value !== undefined && !holds(value)) {
      throw new StartError(`${origin}: the option ${name} must be ${expected}.`);
    }
  }
}

const OVERRIDES = { trigger: "TRIGGER", responseType: "RESPONSE_TYPE", responseSource: "RESPONSE_SOURCE" };

/** What `funqy.functions.<name>.*` puts in place of a marker's options. */
export function overridesFor(name: string, env: Env): Partial<Record<keyof typeof OVERRIDES, string>> {
  const prefix = `FUNQY_FUNCTIONS_${name.replace(/\W/g, "_").toUpperCase()}_`;
  const overrides: Record<string, string> = {};
  for (const [option, suffix] of Object.entries(OVERRIDES)) {
    const value = env[prefix + suffix]?.trim();
    if (!value) continue;
    checkOptions({ [option]: value }, prefix + suffix);
    overrides[option] = value;
  }
  return overrides;
}
