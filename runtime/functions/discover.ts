import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { Context } from "../call/context.ts";
import { quote, StartError } from "../errors.ts";
import type { MarkerInfo } from "../marker-info.ts";
import type { Env } from "../settings.ts";
import type { FunqOptions } from "./funq.ts";
import { functionGuard, type Guard, methodGuard } from "./guard.ts";
import { functionMark, isAsyncGenerator, methodMarks } from "./marks.ts";
import { checkOptions, overridesFor } from "./options.ts";

type Handler = (input: unknown, context: Context) => unknown;
type Owner = Record<string, Handler>;
type Class = (new () => Owner) & Owner;

export interface FunctionDefinition extends MarkerInfo {
  /** Where the user wrote it, such as `Payments.charge`. */
  origin: string;
  input: StandardSchemaV1 | undefined;
  output: StandardSchemaV1 | undefined;
  /** Written as an async generator, so it is known to stream before it is called. */
  isGenerator: boolean;
  /** Makes its class's one instance, if it has a class. Reading markers never does. Other services need another instance. */
  prepare(services?: object): void;
  handler: Handler;
  guard: Guard | undefined;
}

interface Found extends Pick<FunctionDefinition, "origin" | "isGenerator" | "prepare" | "handler" | "guard"> {
  defaultName: string;
  options: FunqOptions;
}

/** The marked exports of an entry module, sorted by name. */
export function findFunctions(module: object, env: Env = {}): FunctionDefinition[] {
  const found = distinctExports(module).flatMap(([name, value]) => marksOf(name, value));
  if (found.length === 0) {
    throw new StartError(
      'The entry module exports no function marked with Funq. Add one: export const hello = Funq(() => "Hello");',
    );
  }
  const byName = new Map<string, FunctionDefinition>();
  for (const each of found) {
    const definition = define(each, found.length === 1, env);
    const other = byName.get(definition.name);
    if (other) {
      throw new StartError(
        `${other.origin} and ${definition.origin} are both named ${quote(other.name)}. Give one another name.`,
      );
    }
    byName.set(definition.name, definition);
  }
  return [...byName.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
}

function distinctExports(module: object): [string, unknown][] {
  const { default: main, ...named } = module as Record<string, unknown>;
  const exports = Object.entries(named);
  return main === undefined || Object.values(named).includes(main)
    ? exports
    : [...exports, ["default", main]];
}

function marksOf(exportName: string, value: unknown): Found[] {
  if (typeof value !== "function") return [];
  const options = functionMark(value);
  if (options) {
    return [
      {
        defaultName: exportName,
        options,
        origin: exportName,
        isGenerator: isAsyncGenerator(value),
        prepare(): void {},
        handler: value as Handler,
        guard: functionGuard(value, exportName),
      },
    ];
  }
  const marked = value as Class;
  let instance: Owner | undefined;
  let madeWith: object | undefined;
  return methodMarks(marked).map(({ key, isStatic, options }): Found => {
    const owner = (): Owner => {
      if (isStatic) return marked;
      instance ??= new marked();
      return instance;
    };
    return {
      defaultName: key,
      options,
      origin: `${exportName}.${key}`,
      isGenerator: isAsyncGenerator((isStatic ? marked : marked.prototype)[key]),
      prepare(services?: object): void {
        if (services !== madeWith) instance = undefined;
        madeWith = services;
        owner();
      },
      handler: (input: unknown, context: Context): unknown => owner()[key]?.(input, context),
      guard: methodGuard(marked, key, isStatic),
    };
  });
}

function define(
  { defaultName, options, origin, isGenerator, prepare, handler, guard }: Found,
  alone: boolean,
  env: Env,
): FunctionDefinition {
  checkOptions(options, origin);
  const name = options.name ?? defaultName;
  const { trigger, responseType, responseSource } = { ...options, ...overridesFor(name, env) };
  return {
    name,
    trigger: trigger ?? (alone ? "*" : name),
    attributes: { ...options.attributes },
    responseType: responseType ?? `${name}.output`,
    responseSource: responseSource ?? encodeURIComponent(name),
    input: options.input,
    output: options.output,
    origin,
    isGenerator,
    prepare,
    handler,
    guard,
  };
}
