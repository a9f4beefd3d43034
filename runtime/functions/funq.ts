import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { Context } from "../call/context.ts";
import type { ReplyEvent } from "../event/cloud-event.ts";
import type { Wrapped } from "./inherit-marks.ts";
import { markFunction, markMethod } from "./marks.ts";

type Schema = StandardSchemaV1 | undefined;

export interface FunqOptions<Input extends Schema = Schema, Output extends Schema = Schema> {
  /** The function answers at `/<name>`. Default: the export's or the method's name. */
  name?: string;
  /** Any Standard Schema. Input that it refuses gets a 400, and the function does not run. */
  input?: Input;
  /** Any Standard Schema. Output that it refuses is a logged 500. */
  output?: Output;
  /** The event type to take, or `*` for those that no other function takes. Default: the name. */
  trigger?: string;
  /** Further attributes that an event must have, with exactly these values. */
  attributes?: Readonly<Record<string, string>>;
  /** The type of its reply events. Default: `<name>.output`. */
  responseType?: string;
  /** The source of its reply events. Default: the name. */
  responseSource?: string;
}

// biome-ignore lint/suspicious/noExplicitAny: with no schema, the handler's own annotation decides
type InputOf<S extends Schema> = S extends StandardSchemaV1 ? StandardSchemaV1.InferOutput<S> : any;
type Item<T> = T | ReplyEvent<T>;
type Returned<T> = Item<T> | Response | AsyncIterable<Item<T>>;
type OutputOf<S extends Schema> = S extends StandardSchemaV1
  ? Returned<StandardSchemaV1.InferInput<S>> | Promise<Returned<StandardSchemaV1.InferInput<S>>>
  : unknown;

type Handler<Input extends Schema = undefined, Output extends Schema = undefined> = (
  input: InputOf<Input>,
  context: Context,
) => OutputOf<Output>;

/** Both calling conventions: standard decorators, then `experimentalDecorators`. */
interface MethodMarker<Method> {
  (method: Method, context: ClassMethodDecoratorContext): void;
  <M extends Method>(owner: object, key: string, descriptor: TypedPropertyDescriptor<M>): void;
}

/** Marks an export as a function. The result is an ordinary function that a test can call. */
export function Funq<F extends Handler>(handler: F): F;
export function Funq<
  Result extends OutputOf<Output>,
  Input extends StandardSchemaV1,
  Output extends Schema = undefined,
>(
  options: FunqOptions<Input, Output> & { input: Input },
  handler: Wrapped<InputOf<Input>, Result>,
): Wrapped<InputOf<Input>, Result>;
export function Funq<
  F extends Handler<Input, Output>,
  Input extends Schema = undefined,
  Output extends Schema = undefined,
>(options: string | FunqOptions<Input, Output>, handler: F): F;
/** Marks a method of an exported class as a function. */
export function Funq<Input extends Schema = undefined, Output extends Schema = undefined>(
  options?: string | FunqOptions<Input, Output>,
): MethodMarker<Handler<Input, Output>>;
export function Funq(method: Handler, context: ClassMethodDecoratorContext): void;
export function Funq<M extends Handler>(
  owner: object,
  key: string,
  descriptor: TypedPropertyDescriptor<M>,
): void;
export function Funq(first?: unknown, second?: unknown, third?: unknown): unknown {
  if (typeof second === "function") return markFunction(asOptions(first), second as Handler);
  if (second !== undefined) return markMethod({}, first, second, third);
  if (typeof first === "function") return markFunction({}, first as Handler);
  const options = asOptions(first);
  return (target: unknown, key: unknown, descriptor: unknown): void =>
    markMethod(options, target, key, descriptor);
}

function asOptions(given: unknown = {}): FunqOptions {
  if (typeof given === "string") return { name: given };
  if (typeof given === "object" && given !== null) return given;
  throw new TypeError("Funq takes a function, or options and then a function.");
}
