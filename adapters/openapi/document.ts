import type { App } from "../../runtime/app.ts";
import { validate } from "../../runtime/call/schema.ts";
import type { FunctionDefinition } from "../../runtime/functions/discover.ts";
import { RESPONSES, SCHEMAS } from "./built-in.ts";
import { Components } from "./components.ts";
import { type JsonSchema, type Side, toJsonSchema } from "./json-schema.ts";
import { type Described, getOperation, postOperation, routedOperation } from "./operations.ts";
import { queryParameters } from "./query.ts";
import { secured, securitySchemes } from "./security.ts";

export interface OpenApiOptions {
  /** Default: the name of a lone function, else `Functions`. */
  title?: string;
  /** The version of your API. Default: `0.0.0`. */
  version?: string;
  description?: string;
}

export async function documentOf(app: App, options: OpenApiOptions): Promise<object> {
  const lone = app.functions.length === 1 ? app.functions[0] : undefined;
  const { title = lone?.name ?? "Functions", version = "0.0.0", description } = options;
  const components = new Components(SCHEMAS);
  const all: Described[] = [];
  for (const fn of app.functions) all.push(await describe(fn, components, app));

  const paths: Record<string, object> = {};
  for (const each of all) {
    const parameters = queryParameters(each.input, components);
    paths[`/${encodeURIComponent(each.fn.name)}`] = {
      post: secured(postOperation(each), app, [each.fn]),
      get: parameters && secured(getOperation(each, parameters), app, [each.fn]),
    };
  }
  const takers = app.settings.export === undefined ? app.functions : [app.router.forRoot()];
  paths["/"] = { post: secured(routedOperation(all, app.settings.export), app, takers) };
  return {
    openapi: "3.1.0",
    info: { title, version, description },
    // Relative to /q/openapi, so that it holds under a gateway's prefix.
    servers: [{ url: ".." }],
    paths,
    components: { schemas: components.all(), responses: RESPONSES, securitySchemes: securitySchemes(app) },
  };
}

async function describe(fn: FunctionDefinition, components: Components, { log }: App): Promise<Described> {
  const notes: string[] = [];
  function convert(side: Side): JsonSchema | undefined {
    const schema = fn[side];
    try {
      return schema && components.add(`${fn.name}.${side}`, toJsonSchema(schema, side));
    } catch (error) {
      notes.push(`The ${side} is checked by a schema that cannot be shown here.`);
      const reason = error instanceof Error ? error.message : String(error);
      log.warn(`/q/openapi cannot describe the ${side} of ${fn.name}`, { reason });
      return undefined;
    }
  }
  return { fn, input: convert("input"), output: convert("output"), needsInput: await needsInput(fn), notes };
}

/** JSON Schema has no word for an absent value, so the validator is asked. */
async function needsInput({ input }: FunctionDefinition): Promise<boolean> {
  try {
    return input !== undefined && (await validate(input, undefined)).issues !== undefined;
  } catch {
    return true;
  }
}
