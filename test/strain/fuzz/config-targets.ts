// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are config expressions
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import * as library from "yaml";
import { CliError } from "../../../func-cli/errors.ts";
import { parseConfig } from "../../../func-cli/project/parse.ts";
import { ExpressionError, expand } from "../../../runtime/config/expressions.ts";
import { parseFile } from "../../../runtime/config/formats/index.ts";
import { layersOf } from "../../../runtime/config/layer.ts";
import { StartError } from "../../../runtime/errors.ts";
import { type Target, words } from "./target.ts";

const YAML_WORDS = words(
  "k§: v\n|  k§: v\n|k§: *a\n|k§: &a§ v\n|- |- a\n|? |: |a: |[|]|{|}|{a: |a,|k§,|*a|*a,|&a |<<: *a\n|<<: |~|null",
  "!!binary |!!set |!!omap |!!timestamp |!!merge |!x |>-\n|---\n|%YAML 1.1\n---\n| #|  |\n|\r|\"|'|.inf|0x1",
).concat("|\n");
/** The `yaml` library is linear, but slow. */
const YAML_MICROS = 40;

function configFile(file: string): Pick<Target, "run" | "refusals"> {
  return {
    refusals: [StartError],
    run(input) {
      const encoding = (["latin1", "utf16le"] as const)[input.length % 8] ?? "utf8";
      const place = parseFile(file, Buffer.from(input, encoding), file, () => library);
      for (const [key, value] of place.entries)
        assert.ok(typeof key === "string" && typeof value === "string");
      layersOf([place], ["dev"]);
    },
  };
}

export const properties: Target = {
  ...configFile("application.properties"),
  seeds: ["# c\n! d\na.b=1\r\nmaxCount : two \\\n  lines\n%dev,test.k\\ y v\\u00e9\\,\\${x}\nl[0]=é\n"],
  words: words("\\\n|\\|\\u|\\u0041|=|:| |\r|\n|k§=v\n|%dev.|%|dev,|p§,|aB|a.|#|${"),
};

export const dotenv: Target = {
  ...configFile(".env"),
  seeds: ['# c\nexport A=1 # d\r\nB = "x\\n\\"\ny"\nC=\'${z}\'\nD=`é` # e\n%dev,test.k=\n_DEV_E=${A}\n'],
  words: words("export |=|\"|'|`|\\|\\\"| #| |\r|\n|K§=v\n|K='v'\n|%dev.|%|dev,|aB|${"),
};

export const yaml: Target = {
  ...configFile("application.yaml"),
  seeds: [
    'base: &a\n  x: 1.10\n  ~: own\nuse:\n  <<: *a\n  list: [a, {b: c}, []]\n"%dev,test":\n  k: |\n    text\n',
    "a: &a [1, 2]\nb:\n  - *a\n  - k: 'v'\n? c\n: \"\\u00e9\"\n",
  ],
  words: YAML_WORDS,
  microsPerCharacter: YAML_MICROS,
};

/** An input's lines are the values of the keys 0, 1, 2 and so on. */
export const expressions: Target = {
  seeds: ["${1}-${x:d${2}}\\${e}\n${2}${2}\nv", "${${1}:{a:b}}\n2\n${3:}${3}\n${4}${4}${4}\nend"],
  words: words("${|}|{|:|\\${|${0}|${1}|${2}|${3}|${x:|${x:}|${${2}:}|\n${§}|\n|\n'"),
  refusals: [ExpressionError],
  run(input) {
    const values = input.split("\n");
    expand(values[0] ?? "", (key) => {
      const text = /^\d{1,5}$/.test(key) ? values[Number(key)] : undefined;
      return text === undefined ? undefined : { text, isLiteral: text.startsWith("'") };
    });
  },
};

const projects = ["examples", "templates"].flatMap((folder) =>
  readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isDirectory() && readdirSync(`${folder}/${entry.name}`).includes("func.yaml"))
    .map(({ name }) => readFileSync(`${folder}/${name}/func.yaml`, "utf8")),
);
const documented = [...readFileSync("docs/func-yaml.md", "utf8").matchAll(/```yaml\n(.*?)```/gs)].map(
  ([, sample = ""]) => (/^name:/m.test(sample) ? sample : `name: f\n${sample}`),
);

export const funcYaml: Target = {
  seeds: [
    ...projects,
    ...documented,
    "name: f\nenvs:\n  - &a { name: A, value: '{{ secret:s:k }}' }\n  - <<: *a\n    name: B\nlabels: [{ key: a/b, value: c }]\n",
  ],
  words: [...YAML_WORDS, ...words("{{ |}}|env:|{ not: |deploy:\n|run:\n|PT1S|1Gi|*/5 |1-|a.|a-|/")],
  refusals: [CliError],
  microsPerCharacter: YAML_MICROS,
  run: (input) => parseConfig(input, "func.yaml"),
};
