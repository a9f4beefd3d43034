import * as z from "zod";
import { OLDER_PLACES } from "../../func-cli/project/older-shapes.ts";
import { WITHOUT_EFFECT } from "../../func-cli/project/other-keys.ts";
import { funcConfig } from "../../func-cli/project/schema/index.ts";
import { descriptionOf } from "./descriptions.ts";

interface Schema {
  type?: string | string[];
  properties?: Record<string, Schema>;
  additionalProperties?: Schema | boolean;
  items?: Schema;
  anyOf?: Schema[];
  definitions?: Record<string, Schema>;
  required?: string[];
  [keyword: string]: unknown;
}

/** func.yaml's JSON Schema. It allows whatever the CLI does; the rules that span keys are the CLI's alone. */
export function editorSchema(): Schema {
  const root = z.toJSONSchema(funcConfig, { io: "input", target: "draft-7" }) as Schema;
  for (const schema of [root, ...Object.values(root.definitions ?? {})]) adapt(schema, []);
  addOlderKeys(root);
  return { ...root, title: "func.yaml", description: "A funqy project." };
}

/** Describes each key, and allows what `conform` forgives: unquoted text and blank keys. */
function adapt(schema: Schema, path: string[]): void {
  if (schema.type === "string" && !schema.enum) schema.type = ["string", "number", "boolean"];
  for (const inner of [schema.items, schema.additionalProperties, ...(schema.anyOf ?? [])]) {
    if (typeof inner === "object") adapt(inner, path);
  }
  if (!schema.properties) return;
  schema.additionalProperties = false;
  for (const [key, field] of Object.entries(schema.properties)) {
    adapt(field, [...path, key]);
    const description = field.description ?? descriptionOf([...path, key]);
    const blank = { enum: path.length < 2 ? [null, ""] : [null] };
    schema.properties[key] = schema.required?.includes(key)
      ? { ...field, description }
      : { description, anyOf: [field, blank] };
  }
}

function addOlderKeys(root: Schema): void {
  const top = keysOf(root);
  const sectionOf = (name: string | undefined): Record<string, Schema> => (name ? keysOf(top[name]) : top);
  for (const path of WITHOUT_EFFECT) {
    const [key = "", section] = path.split(".").reverse();
    sectionOf(section)[key] = outdated("It means nothing to funqy, and can go.");
  }
  const volume = keysOf(sectionOf("run").volumes?.anyOf?.[0]?.items);
  volume.presistentVolumeClaim = outdated("The older spelling of persistentVolumeClaim.");
  for (const [path, places] of Object.entries(OLDER_PLACES)) {
    const [key = "", section] = path.split(".").reverse();
    for (const place of places) {
      const shape = place === key ? sectionOf(section)[key] : {};
      top[place.replace(/\..*/, "")] = { ...shape, ...outdated(`The older form of ${path}.`) };
    }
  }
  top.build?.anyOf?.push({ enum: ["local", "git"], doNotSuggest: true });
}

function keysOf(schema: Schema | undefined): Record<string, Schema> {
  return schema?.properties ?? schema?.anyOf?.[0]?.properties ?? {};
}

function outdated(description: string): Schema {
  return { description, deprecationMessage: description, doNotSuggest: true };
}
