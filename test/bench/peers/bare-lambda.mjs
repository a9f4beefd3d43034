// A bare Lambda handler with the check that funqy runs. It is bundled before it is measured.
import * as z from "zod";

const Input = z.object({ input: z.string().nullish() });

export async function handler(event, context) {
  const { input } = Input.parse(JSON.parse(event.body));
  return {
    statusCode: 200,
    headers: {
      "content-type": "application/json",
      "ce-specversion": "1.0",
      "ce-id": context.awsRequestId,
      "ce-type": "uppercase.output",
      "ce-source": "uppercase",
    },
    body: JSON.stringify({
      input: input ?? null,
      operation: event.headers["ce-subject"] ?? null,
      output: input?.toUpperCase() ?? "NO DATA",
      error: null,
    }),
  };
}
