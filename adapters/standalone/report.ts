import type { StandardJSONSchemaV1 } from "@standard-schema/spec";
import type { App } from "../../runtime/app.ts";
import type { FunctionDefinition } from "../../runtime/functions/discover.ts";
import type { Listening } from "../node/process.ts";

export function report(app: App, url: string): Listening {
  return { url, sample: sampleOf(app) };
}

function sampleOf({ router, functions, settings }: App): Listening["sample"] {
  const { name, input } = router.named(settings.export ?? "") ?? (functions[0] as FunctionDefinition);
  try {
    const { jsonSchema } = Object(input)["~standard"] as StandardJSONSchemaV1.Props;
    return { name, inputSchema: jsonSchema.input({ target: "draft-2020-12" }) };
  } catch {
    return { name, inputSchema: undefined };
  }
}
