import type { StandardSchemaV1 } from "@standard-schema/spec";
import { loadSource } from "./load.ts";
import type { ConfigSource } from "./lookup.ts";
import { isUnderTest, origin, processEnv } from "./origin.ts";
import { type Declaration, read } from "./read.ts";
import { shapeOf } from "./shape.ts";
import { install } from "./source.ts";

interface ConfigOptions {
  /** Goes before every key: with `db`, the schema's `url` is `db.url`. */
  prefix?: string;
}

const declared = new Map<object, Declaration>();
/** The process's own keys while modules load, and then those of the app that started last. */
let current: ConfigSource | undefined;
let phase: "loading" | "refused" | "running" = "loading";

/**
 * The settings that an object schema describes, converted and checked. Missing and bad keys stop
 * start-up, all in one message.
 */
export function config<Schema extends StandardSchemaV1<unknown, object>>(
  schema: Schema,
  { prefix = "" }: ConfigOptions = {},
): Readonly<StandardSchemaV1.InferOutput<Schema>> {
  const declaration = { schema, shape: shapeOf(schema), prefix: prefix.replace(/\.$/, "") };
  current ??= firstSource();
  const source = phase === "running" ? current.fresh() : current;
  const values = read(declaration, source);
  if (phase === "running") source.check();
  else declared.set(values, declaration);
  return values as StandardSchemaV1.InferOutput<Schema>;
}

function firstSource(): ConfigSource {
  install(readAgain);
  if (!isUnderTest() && !origin.isForMarkers) globalThis.process?.once?.("exit", explainCrash);
  return loadSource(processEnv(), isUnderTest());
}

/** An app's environment may not be the process's: a Worker's comes with a call, a test's with `testApp`. */
function readAgain(source: ConfigSource): () => void {
  phase = "refused";
  const fresh = [...declared].map(([values, declaration]) => [values, read(declaration, source)] as const);
  return (): void => {
    phase = "running";
    current = source;
    for (const [values, next] of fresh) {
      for (const key of Object.keys(values)) Reflect.deleteProperty(values, key);
      for (const [key, value] of Object.entries(next)) Reflect.set(values, key, value);
    }
  };
}

/** A module that uses a missing value as it loads may throw before start-up can name the key. */
function explainCrash(code: number): void {
  if (code === 0 || phase !== "loading") return;
  try {
    current?.check();
  } catch (error) {
    console.error(`Cannot start: ${(error as Error).message}`);
  }
}
