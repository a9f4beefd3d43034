import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { variableOf } from "../../func-cli/command-flags.ts";
import type { CommandSpec, Flag } from "../../func-cli/commands/specs/flags.ts";
import { COMMANDS } from "../../func-cli/commands/table.ts";
import { editorSchema } from "../../tools/editor-schema/schema.ts";

const text = (lines: string[]) => `${lines.join("\n")}\n`;
const line = (...parts: unknown[]) => parts.filter(Boolean).join("  ");

function flagLine(flag: Flag) {
  const variable = variableOf(flag);
  return `  ${line(
    flag.flags,
    flag.choices?.join("|"),
    flag.initial !== undefined && `default ${flag.initial}`,
    flag.repeats && "repeats",
    variable && `$${variable}`,
  )}`;
}

function commandLines(
  { usage, aliases, choices, flags, subcommands = [] }: CommandSpec,
  parent: string,
): string[] {
  return [
    line(`${parent} ${usage}`, choices?.join("|"), aliases && `also ${aliases.join(", ")}`),
    ...flags.map(flagLine),
    ...subcommands.flatMap((spec) => commandLines(spec, `${parent} ${usage}`)),
  ];
}

test("the commands, flags and variables are as promised", async () => {
  await expect(text(COMMANDS.flatMap((spec) => commandLines(spec, "func")))).toMatchFileSnapshot(
    "commands.txt",
  );
});

const RULES = [
  "pattern",
  "minimum",
  "exclusiveMinimum",
  "maximum",
  "minLength",
  "maxLength",
  "minItems",
  "default",
];

function keyLines(schema: any, path: string, isRequired = false): string[] {
  if (schema.anyOf) return schema.anyOf.flatMap((one: any) => keyLines(one, path, isRequired));
  // Any optional key may be left blank.
  if (schema.enum?.[0] === null) return [];
  const { type, $ref, allOf, properties = {}, required = [], items, additionalProperties: values } = schema;
  const kind = schema.enum ?? schema.const ?? type ?? $ref ?? allOf?.map((one: any) => one.$ref) ?? "any";
  const rules = RULES.filter((rule) => rule in schema).map(
    (rule) => `${rule} ${JSON.stringify(schema[rule])}`,
  );
  return [
    line(path, [kind].flat().join("|"), isRequired && "required", ...rules),
    ...Object.keys(properties)
      .sort()
      .flatMap((key) => keyLines(properties[key], `${path}.${key}`, required.includes(key))),
    ...(items ? keyLines(items, `${path}[]`) : []),
    ...(typeof values === "object" ? keyLines(values, `${path}.*`) : []),
  ];
}

test("func.yaml's keys are as promised", async () => {
  const schema = editorSchema();
  const shared = Object.entries(schema.definitions ?? {}).flatMap(([name, one]) => keyLines(one, `#${name}`));
  await expect(text([...keyLines(schema, "").slice(1), ...shared])).toMatchFileSnapshot("func-yaml.txt");
});

test("the variables that a running function reads are as promised", async () => {
  const names = ["runtime", "adapters"].flatMap((folder) =>
    readdirSync(folder, { recursive: true, encoding: "utf8" })
      .filter((file) => file.endsWith(".ts"))
      .flatMap((file) => readFileSync(join(folder, file), "utf8").match(/\bFUN(QY|C)_[A-Z\d_]+/g) ?? []),
  );
  await expect(text([...new Set(names)].sort())).toMatchFileSnapshot("settings.txt");
});
