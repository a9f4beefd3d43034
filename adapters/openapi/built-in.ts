// The parts of the document that are the same for every project.
import { refTo } from "./components.ts";
import type { JsonSchema } from "./json-schema.ts";

const TEXT = { type: "string" };

export const SCHEMAS: Record<string, JsonSchema> = {
  CloudEvent: {
    type: "object",
    description: "A CloudEvent in JSON. Any other member is an extension attribute.",
    required: ["specversion", "id", "source", "type"],
    properties: {
      specversion: { type: "string", enum: ["1.0", "0.3"] },
      id: TEXT,
      source: { type: "string", format: "uri-reference" },
      type: TEXT,
      subject: TEXT,
      time: { type: "string", format: "date-time" },
      datacontenttype: TEXT,
      dataschema: { type: "string", format: "uri" },
      data: {},
      data_base64: { type: "string", contentEncoding: "base64" },
    },
  },
  Problem: {
    type: "object",
    description: "An error, as RFC 9457 describes it.",
    required: ["status", "title", "detail"],
    properties: {
      status: { type: "integer" },
      title: TEXT,
      detail: TEXT,
      issues: {
        type: "array",
        description: "Where the input does not fit the schema.",
        items: { type: "object", required: ["path", "message"], properties: { path: TEXT, message: TEXT } },
      },
    },
  },
};

const ATTRIBUTES = ["specversion", "id", "source", "type"];

export const EVENT_PARAMETERS: object[] = ATTRIBUTES.map((name) => ({
  name: `ce-${name}`,
  in: "header",
  description: `The ${name} of a binary-mode event, whose data is the body. Send all four headers or none.`,
  schema: TEXT,
}));

export const EVENT_HEADERS: object = Object.fromEntries(
  ATTRIBUTES.map((name) => [`ce-${name}`, { description: `A binary-mode reply's ${name}.`, schema: TEXT }]),
);

function failure(description: string): object {
  return { description, content: { "application/problem+json": { schema: refTo("Problem") } } };
}

export const RESPONSES: Record<string, object> = {
  InvalidInput: failure("The input or the event is not valid. Do not send it again."),
  RetryLater: {
    ...failure("The function cannot do this now. Send it again later."),
    headers: { "Retry-After": { description: "Seconds to wait.", schema: { type: "integer" } } },
  },
  Failure: failure("Any other failure."),
};

export const FAILURES: object = {
  400: { $ref: "#/components/responses/InvalidInput" },
  503: { $ref: "#/components/responses/RetryLater" },
  default: { $ref: "#/components/responses/Failure" },
};
