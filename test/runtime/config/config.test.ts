// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are config expressions
import { expect, test } from "vitest";
import * as z from "zod";
import { platforms, testApp } from "../../../adapters/testing/index.ts";
import { config } from "../../../runtime/config/index.ts";
import { loadSource } from "../../../runtime/config/load.ts";
import { read } from "../../../runtime/config/read.ts";
import { shapeOf } from "../../../runtime/config/shape.ts";
import { Funq } from "../../../runtime/index.ts";
import { tempDir } from "../../support/temp.ts";

const settings = config(z.object({ maxCount: z.int() }), { prefix: "greeting" });
const module = { count: Funq(() => settings.maxCount), other: Funq(() => 0) };

test.each(platforms)("%s: the app's environment decides values and triggers", async (platform) => {
  const env = { GREETING_MAX_COUNT: `${platform.length}`, FUNQY_FUNCTIONS_COUNT_TRIGGER: "t" };
  const app = testApp(module, { platform, env });
  expect(await app.send({ type: "t" })).toMatchObject({ event: { data: platform.length } });
  await app.close();
});

test("keys take the schema's types, from the strongest place", () => {
  const mount = tempDir({ "db.password": "p${w\n", c: "mount", d: "mount", "..data/x": "" });
  const dir = tempDir({
    ".env": "B=dotenv\nC=dotenv",
    "config/application.yaml": "d: beside\ne: beside\nhosts: [{name: a, port: 1}, {name: b, port: 2}]",
    "application-test.properties": "e=overlay\nf=overlay",
    "application.properties": `funqy.config.secrets=${mount}\n%test.b=file\nf=file\ng=file\n%test.g=\${a}\n%dev.g=no
      db.useTls=on\nports=1, 2\nlimits.Gold=3\ngone=x\ntags=a\\,b,c`,
  });
  const text = z.string();
  const schema = z.object({
    ...{ a: text, b: text, c: text, d: text, e: text, f: text, g: text, gone: text.optional() },
    db: z.object({ password: text, useTls: z.boolean(), poolSize: z.int().default(4) }),
    hosts: z.array(z.object({ name: text, port: z.int() })),
    ports: z.array(z.int()),
    tags: z.array(text),
    limits: z.record(text, z.number()),
    absent: z.object({ x: text }).optional(),
  });
  const source = loadSource({ A: "007", GONE: "", LIMITS_TIN: "1.5" }, true, dir);
  expect(read({ schema, shape: shapeOf(schema), prefix: "" }, source)).toEqual({
    ...{ a: "007", b: "dotenv", c: "dotenv", d: "mount", e: "beside", f: "overlay", g: "007" },
    db: { password: "p${w", useTls: true, poolSize: 4 },
    hosts: [
      { name: "a", port: 1 },
      { name: "b", port: 2 },
    ],
    ports: [1, 2],
    tags: ["a,b", "c"],
    limits: { Gold: 3, tin: 1.5 },
  });
  source.check();
});
