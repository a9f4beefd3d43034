// Takes the adapter's place in the bundles of `func run`, so that none of this is in a built function.
import type { StandardJSONSchemaV1 } from "@standard-schema/spec";
import { serveProcess } from "../../../adapters/node/process.ts";
import { standalone } from "../../../adapters/standalone/index.ts";
import type { App } from "../../../runtime/app.ts";
import type { LogRecord } from "../../../runtime/log.ts";
import { jsonLine } from "../../../runtime/log-format.ts";
import type { FromChild, Listening } from "./messages.ts";

export function serve(module: object, defaults: Record<string, string>): Promise<void> {
  const supervisor = {
    listening: (app: App, url: string): void => tell({ listening: describe(app, url) }),
    logged: (record: LogRecord): void => tell({ log: jsonLine(record) }),
  };
  return serveProcess({ ...standalone, supervisor }, module, defaults);
}

function tell(funqy: FromChild): void {
  // With a callback, a CLI that has gone is no error.
  process.send?.({ funqy }, undefined, undefined, (): void => {});
}

function describe({ functions, router, settings }: App, url: string): Listening {
  return {
    url,
    markers: functions.map(({ name, trigger, attributes, responseType, responseSource }) => ({
      name,
      trigger,
      attributes,
      responseType,
      responseSource,
    })),
    functions: functions.map(({ name, input, output }) => ({
      name,
      input: jsonSchemaOf(input, "input"),
      output: jsonSchemaOf(output, "output"),
    })),
    suggested: (router.named(settings.export ?? "") ?? functions[0])?.name ?? "",
  };
}

function jsonSchemaOf(schema: unknown, side: "input" | "output"): object | undefined {
  try {
    const { jsonSchema } = Object(schema)["~standard"] as StandardJSONSchemaV1.Props;
    return JSON.parse(JSON.stringify(jsonSchema[side]({ target: "draft-2020-12" })));
  } catch {
    return undefined;
  }
}
