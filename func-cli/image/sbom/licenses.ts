import { createRequire } from "node:module";

let spdxIds: Set<string> | undefined;

/** CycloneDX takes an SPDX id, an SPDX expression or a free name, each in a field of its own. */
export function licensesOf(license: string | undefined): object[] | undefined {
  if (!license) return undefined;
  if (isSpdxId(license)) return [{ license: { id: license } }];
  return isExpression(license) ? [{ expression: license }] : [{ license: { name: license } }];
}

function isSpdxId(text: string): boolean {
  const require = createRequire(import.meta.url);
  spdxIds ??= new Set([...require("spdx-license-ids"), ...require("spdx-license-ids/deprecated")]);
  return spdxIds.has(text);
}

/** Writes each licence as #, then folds the operators and brackets away. An expression leaves one #. */
function isExpression(text: string): boolean {
  let rest = text.replace(/([^\s()]+)( WITH [\w.-]+)?/g, (whole, word: string) => {
    if (word === "AND" || word === "OR") return whole;
    return isSpdxId(word.replace(/\+$/, "")) ? "#" : "?";
  });
  for (let before = ""; before !== rest; ) {
    before = rest;
    rest = rest.replace(/# +(AND|OR) +#|\( *# *\)/g, "#");
  }
  return rest === "#";
}
