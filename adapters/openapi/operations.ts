import type { FunctionDefinition } from "../../runtime/functions/discover.ts";
import { EVENT_HEADERS, EVENT_PARAMETERS, FAILURES } from "./built-in.ts";
import { refTo } from "./components.ts";
import type { JsonSchema } from "./json-schema.ts";

/** A function, with references to its schemas where it has ones that could be converted. */
export interface Described {
  fn: FunctionDefinition;
  input: JsonSchema | undefined;
  output: JsonSchema | undefined;
  needsInput: boolean;
  /** What the reader should know of a schema that is missing. */
  notes: string[];
}

const NO_RESULT = { 204: { description: "The function returned nothing." } };
const NO_REPLY = { 202: { description: "The event was handled, and there is no reply." } };

export function postOperation(described: Described): object {
  const { fn, input, output, needsInput, notes } = described;
  return {
    operationId: `post_${fn.name}`,
    summary: `Call ${fn.name}, or send it an event`,
    description: notes.join(" ") || undefined,
    parameters: EVENT_PARAMETERS,
    requestBody: {
      required: needsInput,
      content: { ...jsonContent(input), ...eventContent([eventOf(input)]) },
    },
    responses: {
      200: fn.isGenerator
        ? streamResponse(described)
        : {
            description: `The result. For an event it is the reply's data, by default of type ${fn.responseType}.`,
            headers: EVENT_HEADERS,
            content: { ...jsonContent(output), ...eventContent([eventOf(output)]) },
          },
      ...NO_REPLY,
      ...NO_RESULT,
      ...FAILURES,
    },
  };
}

export function getOperation(described: Described, parameters: object[]): object {
  const { fn, output, notes } = described;
  const result = { description: "The result.", content: jsonContent(output) };
  return {
    operationId: `get_${fn.name}`,
    summary: `Call ${fn.name} with a query`,
    description: notes.join(" ") || undefined,
    parameters,
    responses: { 200: fn.isGenerator ? streamResponse(described) : result, ...NO_RESULT, ...FAILURES },
  };
}

/** `POST /`, where an event's attributes choose the function unless `run.export` has. */
export function routedOperation(all: Described[], selected: string | undefined): object {
  const takers = all.filter(({ fn }) => selected === undefined || fn.name === selected);
  const events = takers.map(({ fn, input }) => {
    const wanted = { ...(fn.trigger !== "*" && { type: fn.trigger }), ...fn.attributes };
    return { title: fn.name, ...eventOf(input, selected === undefined ? wanted : {}) };
  });
  return {
    operationId: "send_event",
    summary: "Send an event to the function that takes it",
    parameters: EVENT_PARAMETERS,
    requestBody: {
      content: { ...jsonContent(anyOf(takers.map(({ input }) => input ?? {}))), ...eventContent(events) },
    },
    responses: {
      200: {
        description: "The reply, in the request's mode.",
        headers: EVENT_HEADERS,
        content: {
          ...jsonContent(anyOf(takers.map(({ output }) => output ?? {}))),
          ...eventContent(takers.map(({ output }) => eventOf(output))),
        },
      },
      ...NO_REPLY,
      ...FAILURES,
    },
  };
}

/** OpenAPI 3.1 cannot describe a stream's items, so 3.2's `itemSchema` is given as an extension. */
function streamResponse({ output }: Described): object {
  const item = {
    type: "object",
    properties: { data: { type: "string", contentMediaType: "application/json", contentSchema: output } },
  };
  return {
    description: "Server-sent events, one for each item. A failure on the way is an event named error.",
    content: { "text/event-stream": { schema: { type: "string" }, "x-oai-itemSchema": item } },
  };
}

function jsonContent(schema: JsonSchema = {}): object {
  return { "application/json": { schema } };
}

function eventContent(events: JsonSchema[]): object {
  const schema = anyOf(events);
  return {
    "application/cloudevents+json": { schema },
    "application/cloudevents-batch+json": { schema: { type: "array", items: schema } },
  };
}

function eventOf(data: JsonSchema | undefined, attributes: Record<string, string> = {}): JsonSchema {
  const names = Object.keys(attributes);
  const properties = {
    ...Object.fromEntries(names.map((name) => [name, { const: attributes[name] }])),
    data,
  };
  const required = names.length > 0 ? names : undefined;
  return { allOf: [refTo("CloudEvent"), { type: "object", properties, required }] };
}

function anyOf(schemas: JsonSchema[]): JsonSchema {
  const distinct = [...new Map(schemas.map((schema) => [JSON.stringify(schema), schema])).values()];
  return distinct.length === 1 ? (distinct[0] as JsonSchema) : { anyOf: distinct };
}
