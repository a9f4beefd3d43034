import { Document, visit } from "yaml";
import { isPlainSafe } from "../project/plain-scalar.ts";
import type { Resource } from "./resource.ts";

/** JSON leaves these bare, but YAML 1.1 refuses them or reads them as line ends. */
const UNPRINTABLE = /[\u007f-\u009f\u2028\u2029\ufeff\ufffe\uffff]/g;

/** One YAML document for each resource, which YAML 1.1 and 1.2 readers understand alike. */
export function toYaml(resources: readonly Resource[]): string {
  return resources.map(toDocument).join("---\n");
}

function toDocument(resource: Resource): string {
  const document = new Document(resource, { aliasDuplicateObjects: false });
  visit(document, {
    Scalar(_key, scalar): void {
      if (typeof scalar.value === "string" && !isPlainSafe(scalar.value)) scalar.type = "QUOTE_DOUBLE";
    },
  });
  return document
    .toString({ doubleQuotedAsJSON: true, lineWidth: 0 })
    .replace(UNPRINTABLE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}
