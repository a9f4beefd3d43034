import { isMediaType } from "../data/media-type.ts";
import { quote, Refusal } from "../errors.ts";
import { isMap } from "../is-map.ts";
import type { CloudEvent } from "./cloud-event.ts";

const REQUIRED = ["specversion", "id", "source", "type"] as const;

type Rule = [expected: string, holds: (text: string) => boolean];

const TEXT: Rule = ["text", (): boolean => true];
const URI_REFERENCE: Rule = ["a URI reference", isUriReference];

const COMMON: [string, Rule][] = [
  ["specversion", TEXT],
  ["id", TEXT],
  ["source", URI_REFERENCE],
  ["type", TEXT],
  ["subject", TEXT],
  ["time", ["an RFC 3339 timestamp, such as 2025-01-31T09:30:00Z", isTimestamp]],
  ["datacontenttype", ["a media type, such as application/json", isMediaType]],
];

const RULES_BY_VERSION = new Map<unknown, Map<string, Rule>>([
  ["1.0", new Map([...COMMON, ["dataschema", ["an absolute URI", isAbsoluteUri]]])],
  ["0.3", new Map([...COMMON, ["schemaurl", URI_REFERENCE]])],
]);

export function badEvent(reason: string): Refusal {
  return new Refusal(400, `Invalid CloudEvent: ${reason}.`);
}

/** Holds every attribute to the specification. Nothing is repaired. */
export function checkAttributes(event: Record<string, unknown>): CloudEvent {
  if (!(event.specversion && event.id && event.source && event.type)) {
    const missing = REQUIRED.filter((name) => event[name] === undefined);
    if (missing.length > 0)
      throw badEvent(`${missing.join(", ")} ${missing.length > 1 ? "are" : "is"} missing`);
  }
  const rules = RULES_BY_VERSION.get(event.specversion);
  if (!rules) throw badEvent(`specversion must be "1.0" or "0.3", not ${show(event.specversion)}`);
  for (const name of Object.keys(event)) {
    if (name === "data") continue;
    const value = event[name];
    const rule = rules.get(name);
    if (!rule) checkExtension(name, value, event.specversion === "0.3");
    else if (value === "") throw badEvent(`${name} is empty`);
    else if (typeof value !== "string" || !rule[1](value)) {
      throw badEvent(`${name} must be ${rule[0]}, not ${show(value)}`);
    } else checkString(name, value);
  }
  return event as CloudEvent;
}

export function checkName(name: string): void {
  if (!isAttributeName(name)) {
    throw badEvent(
      `${quote(name)} cannot name an attribute: names hold only a-z and 0-9, and are never "data"`,
    );
  }
}

function checkExtension(name: string, value: unknown, isLegacy: boolean): void {
  checkName(name);
  if (isLegacy && /^\d/.test(name))
    throw badEvent(`in version 0.3 the name ${quote(name)} must start with a letter`);
  if (isLegacy && isMap(value)) {
    for (const [key, entry] of Object.entries(value)) {
      if (!/^[\w.-]+$/.test(key))
        throw badEvent(`the key ${quote(key)} of ${shortened(name)} cannot be a header's name`);
      checkScalar(`${name}.${key}`, entry);
    }
  } else checkScalar(name, value);
}

function checkScalar(name: string, value: unknown): void {
  if (typeof value === "string") checkString(name, value);
  else if (typeof value !== "boolean" && (typeof value !== "number" || value !== (value | 0))) {
    throw badEvent(`${shortened(name)} must be text, a boolean or a 32-bit integer, not ${show(value)}`);
  }
}

function checkString(name: string, value: string): void {
  if (!isEventString(value))
    throw badEvent(`${shortened(name)} holds a control character or is not valid Unicode`);
}

/** An extension's name may be as long as the body, and refusals are logged. */
function shortened(name: string): string {
  return quote(name).slice(1, -1);
}

function show(value: unknown): string {
  if (typeof value === "string") return quote(value);
  if (Array.isArray(value)) return "a list";
  return isMap(value) ? "an object" : `the ${typeof value} ${String(value)}`;
}

export function isAttributeName(name: string): boolean {
  return /^[a-z0-9]+$/.test(name) && name !== "data";
}

/** No control characters, noncharacters or lone surrogates. */
export function isEventString(text: string): boolean {
  if (!/[^ -~]/.test(text)) return true;
  for (const character of text) {
    const code = character.codePointAt(0) as number;
    const isControl = code < 0x20 || (code >= 0x7f && code <= 0x9f);
    const isNoncharacter = (code >= 0xfdd0 && code <= 0xfdef) || (code & 0xfffe) === 0xfffe;
    if (isControl || isNoncharacter || (code >= 0xd800 && code <= 0xdfff)) return false;
  }
  return true;
}

/** RFC 3986's characters, escapes and scheme. Letters beyond ASCII pass, as they do in an IRI. */
export function isUriReference(text: string): boolean {
  if (/[^!#-;=?-[\]_a-z~\xa0-\uffff]|%(?![0-9A-Fa-f]{2})/.test(text)) return false;
  if (text.indexOf("#") !== text.lastIndexOf("#")) return false;
  return !/^[^/?#:]*:/.test(text) || hasScheme(text);
}

function isAbsoluteUri(text: string): boolean {
  return hasScheme(text) && isUriReference(text);
}

function hasScheme(text: string): boolean {
  return /^[a-z][a-z0-9+.-]*:/i.test(text);
}

const TIMESTAMP =
  /^(\d{4})-(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01])T(?:[01]\d|2[0-3]):[0-5]\d:(?:[0-5]\d|60)(?:\.\d+)?(?:Z|[+-](?:[01]\d|2[0-3]):[0-5]\d)$/i;

export function isTimestamp(text: string): boolean {
  const parts = TIMESTAMP.exec(text);
  if (!parts) return false;
  // The calendar repeats every 400 years, and Date.UTC misreads years below 100.
  const lastDay = new Date(Date.UTC(2000 + (Number(parts[1]) % 400), Number(parts[2]), 0)).getUTCDate();
  return Number(parts[3]) <= lastDay;
}
