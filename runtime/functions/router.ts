import { quote, Refusal, StartError } from "../errors.ts";
import type { CloudEvent } from "../event/cloud-event.ts";
import type { FunctionDefinition } from "./discover.ts";

/** The functions of one trigger that filter on the same attributes, by the values that they want. */
interface FilterGroup {
  attributes: string[];
  byValues: Map<string, FunctionDefinition>;
}

/** Chooses a call's function by table look-ups, so the number of functions does not matter. */
export class Router {
  readonly #byName = new Map<string, FunctionDefinition>();
  readonly #byTrigger = new Map<string, FilterGroup[]>();
  readonly #selected: FunctionDefinition | undefined;
  readonly #lone: FunctionDefinition | undefined;
  readonly #names: string;

  constructor(functions: FunctionDefinition[], selected: string | undefined) {
    for (const fn of functions) this.#byName.set(fn.name, fn);
    this.#names = listNames(functions);
    this.#lone = functions.length === 1 ? functions[0] : undefined;
    this.#selected = selected === undefined ? undefined : this.#byName.get(selected);
    if (selected !== undefined && !this.#selected) {
      throw new StartError(
        `The selected function ${quote(selected)} (run.export or FUNQY_EXPORT) does not exist. There are: ${this.#names}.`,
      );
    }
    // Fewest attributes first, so that each function meets any that would always match beside it.
    const width = (fn: FunctionDefinition): number => Object.keys(fn.attributes).length;
    for (const fn of functions.toSorted((a, b) => width(a) - width(b))) this.#addTrigger(fn);
  }

  named(name: string): FunctionDefinition | undefined {
    return this.#byName.get(name);
  }

  /** For a plain call that names no function. */
  forRoot(): FunctionDefinition {
    const fn = this.#selected ?? this.#lone;
    if (fn) return fn;
    throw new Refusal(404, `There are several functions. Call one at /<name>: ${this.#names}.`);
  }

  forEvent(event: CloudEvent): FunctionDefinition {
    if (this.#selected) return this.#selected;
    let matches = this.#matching(event.type, event);
    if (matches.length === 0) matches = this.#matching("*", event);
    if (matches.length > 1) {
      throw new Refusal(409, `The event matches several functions: ${listNames(matches)}.`);
    }
    if (matches[0]) return matches[0];
    const rest = this.#byTrigger.has(event.type) ? " with these attributes" : "";
    throw new Refusal(404, `No function takes events of type ${quote(event.type)}${rest}.`);
  }

  #matching(trigger: string, attributes: Readonly<Record<string, unknown>>): FunctionDefinition[] {
    const matches: FunctionDefinition[] = [];
    for (const group of this.#byTrigger.get(trigger) ?? []) {
      const fn = group.byValues.get(valuesKey(group.attributes, attributes));
      if (fn) matches.push(fn);
    }
    return matches;
  }

  #addTrigger(fn: FunctionDefinition): void {
    const [other] = this.#matching(fn.trigger, fn.attributes);
    if (other) {
      throw new StartError(
        `Every ${quote(fn.trigger)} event for ${fn.origin} also matches ${other.origin}. ` +
          "Give them different triggers, or attributes that tell them apart.",
      );
    }
    const attributes = Object.keys(fn.attributes).sort();
    const groups = this.#byTrigger.get(fn.trigger) ?? [];
    let group = groups.find((each) => each.attributes.join() === attributes.join());
    if (!group) {
      group = { attributes, byValues: new Map() };
      this.#byTrigger.set(fn.trigger, [...groups, group]);
    }
    group.byValues.set(valuesKey(attributes, fn.attributes), fn);
  }
}

/** No attribute holds a line feed and no filter wants an empty value, so keys are unambiguous. */
function valuesKey(names: string[], attributes: Readonly<Record<string, unknown>>): string {
  let key = "";
  for (const name of names) key += `${Object.hasOwn(attributes, name) ? attributes[name] : ""}\n`;
  return key;
}

function listNames(functions: FunctionDefinition[]): string {
  const names = functions.slice(0, 20).map((fn) => fn.name);
  return names.join(", ") + (functions.length > 20 ? `, and ${functions.length - 20} more` : "");
}
