import { Ajv } from "ajv";
import { parse } from "yaml";
import { editorSchema } from "../../tools/editor-schema/schema.ts";

const ajv = new Ajv({ allowUnionTypes: true, keywords: ["deprecationMessage", "doNotSuggest"] });
const validate = ajv.compile(JSON.parse(JSON.stringify(editorSchema())));

/** What an editor would underline in this func.yaml. */
export function editorErrors(text: string) {
  return validate(parse(text))
    ? []
    : validate.errors!.map((error) => `${error.instancePath} ${error.message}`);
}
