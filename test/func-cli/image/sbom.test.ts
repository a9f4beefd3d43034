import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Ajv } from "ajv";
import { fullFormats } from "ajv-formats/dist/formats.js";
import fc from "fast-check";
import { expect, test } from "vitest";
import { resolveBase } from "../../../func-cli/image/index.ts";
import { sbomFile, sbomOf } from "../../../func-cli/image/sbom/index.ts";
import { licensesOf } from "../../../func-cli/image/sbom/licenses.ts";
import { REPOSITORY } from "../../support/cli.ts";
import { bundleOf, tempClient, tempRegistry } from "../../support/oci/client.ts";

const SCHEMAS = join(REPOSITORY, "node_modules/@cyclonedx/cyclonedx-library/res/schema");
const schema = (name: string) =>
  JSON.parse(readFileSync(join(SCHEMAS, `${name}.SNAPSHOT.schema.json`), "utf8"));
const ajv = new Ajv({ strict: false, formats: { ...fullFormats, "iri-reference": true, "idn-email": true } });
for (const name of ["spdx", "jsf-0.82"])
  ajv.addSchema(schema(name), `http://cyclonedx.org/schema/${name}.SNAPSHOT.schema.json`);
const validate = ajv.compile(schema("bom-1.6"));

const about = { title: "fn", version: "1.0.0", licenses: "UNLICENSED", created: "2020-01-01T00:00:00Z" };
const packages = [
  { name: "@img/sharp", version: "1.0.0+b", license: "Apache-2.0 AND LGPL-3.0-or-later", isFolder: true },
  { name: "zod", version: "4.0.0", license: "MIT", isFolder: false },
  { name: "zod", version: "4.0.0", license: "MIT", isFolder: true },
  { name: "zod", version: "3.0.0", license: "SEE LICENSE IN x", isFolder: false },
  { name: "bare", version: undefined, license: undefined, isFolder: false },
];

test("the SBOM is valid CycloneDX 1.6 with each package once and the base, in any order", async () => {
  const reference = (await tempRegistry()).seedBase({ config: { Labels: { name: "ubi9/nodejs-24" } } });
  const [base] = (await resolveBase({ reference, registries: tempClient().registries })).images;
  const sbom = (listed: typeof packages) =>
    JSON.parse(String(sbomOf(about, [{ base: base!, bundle: { ...bundleOf(), packages: listed } }])));
  const document = sbom(packages);
  validate(document);
  expect(validate.errors).toBeNull();
  expect(document.components.map(({ purl }: any) => purl)).toEqual([
    "pkg:npm/%40img/sharp@1.0.0%2Bb",
    "pkg:npm/bare",
    "pkg:npm/zod@3.0.0",
    "pkg:npm/zod@4.0.0",
    `pkg:oci/nodejs-24@${base!.digest.replace(":", "%3A")}?arch=amd64`,
  ]);
  expect(sbom([...packages].reverse())).toEqual(document);
  expect(sbom(packages.slice(1)).serialNumber).not.toBe(document.serialNumber);

  document.components[3].licenses[0].license.id = "Mine";
  expect(validate(document)).toBe(false);
});

test.each([
  ["MIT", { license: { id: "MIT" } }],
  ["GPL-2.0", { license: { id: "GPL-2.0" } }],
  ["(MIT OR (ISC AND 0BSD))", { expression: "(MIT OR (ISC AND 0BSD))" }],
  ["Apache-2.0 WITH LLVM-exception", { expression: "Apache-2.0 WITH LLVM-exception" }],
  ["MIT OR", { license: { name: "MIT OR" } }],
  ["BSD", { license: { name: "BSD" } }],
])("the licence %s is %j", (text, entry) => {
  expect(licensesOf(text)).toEqual([entry]);
});

test("any licence text gives a valid document that holds it", () => {
  const words = fc.array(fc.constantFrom("MIT", " OR ", " WITH ", "(", ")", "#", "+", '"', "é"), {
    minLength: 1,
  });
  const property = fc.property(words, (parts) => {
    const text = String(sbomOf({ title: "fn", licenses: parts.join("") }, []));
    expect(validate(JSON.parse(text))).toBe(true);
    expect(text).toContain(JSON.stringify(parts.join("")));
  });
  fc.assert(property, { seed: 4 });
});

test("it never takes the place of a project's file", () => {
  expect(() => sbomFile(about, { bundle: bundleOf({ "funqy.cdx.json": "" }) })).toThrow("cannot be included");
});
