import type { StandardSchemaV1 } from "@standard-schema/spec";
import { type Input, jsonInside, textInside } from "../data/decode.ts";
import { Refusal } from "../errors.ts";
import type { Limits } from "../settings.ts";
import { convertFields } from "./convert-fields.ts";
import { type Checked, describeIssues, listIssues, validate } from "./schema.ts";

/** What the function gets, once its schema has refused the input as it was decoded. */
export async function rereadInput(
  schema: StandardSchemaV1,
  input: Input,
  refused: Checked,
  limits: Limits,
): Promise<unknown> {
  const result = input.fields
    ? await convertFields(schema, input.fields)
    : await otherReadings(schema, input, refused, limits);
  if (!result.issues) return result.value;
  throw new Refusal(400, `The input does not fit the schema. ${describeIssues(result.issues)}`, {
    issues: listIssues(result.issues),
  });
}

async function otherReadings(
  schema: StandardSchemaV1,
  { value, guessedFrom }: Input,
  refused: Checked,
  limits: Limits,
): Promise<Checked> {
  const json =
    typeof value === "string" || value instanceof Uint8Array ? jsonInside(value, limits) : undefined;
  let reported = refused;
  for (const reading of [json, guessedFrom && textInside(guessedFrom), guessedFrom]) {
    if (reading === undefined || reading === value) continue;
    const result = await validate(schema, reading);
    if (!result.issues) return result;
    // A complaint about one field of the JSON inside says more than "expected an object".
    if (reading === json && result.issues[0]?.path?.length) reported = result;
  }
  return reported;
}
