import assert from "node:assert/strict";
import * as z from "zod";
import { convertFields } from "../../../runtime/call/convert-fields.ts";
import { decodeQuery } from "../../../runtime/data/decode.ts";
import { Refusal } from "../../../runtime/errors.ts";
import { decodeStructured, encodeStructured } from "../../../runtime/event/structured.ts";
import { decodeMessage } from "../../../runtime/http/decode.ts";
import { readSettings } from "../../../runtime/settings.ts";
import { type Target, words } from "./target.ts";

const { limits } = readSettings({});

const BINARY = "ce-specversion:1.0\nce-id:1\nce-source:/a%20b\nce-type:t\n";
const LEGACY = BINARY.replace("1.0", "0.3");
const STRUCTURED = "content-type:application/cloudevents+json\n\n";
const MEMBERS = '"specversion":"1.0","id":"1","source":"urn:a","type":"t"';

/** An input is header lines, a blank line and a body. */
export const events: Target = {
  seeds: [
    `${BINARY}ce-time:2024-02-29T09:30:00.5+01:00\ncontent-type:application/json\n\n{"a":[1,"b"]}`,
    `${BINARY}ce-subject:"q\\"%C3%A9"\nce-dataschema:urn:s\ncontent-type:text/plain; charset="latin1"\n\n\xe9`,
    `${BINARY}content-type:application/x-www-form-urlencoded\n\na.b=1&c=%41`,
    `${BINARY}\n\xff\xfe[\x001\x00]\x00`,
    `${LEGACY}ce-map-key:v\nce-datacontentencoding:base64\n\nAAEC`,
    `${STRUCTURED}{${MEMBERS},"n":1,"b":true,"data":{"a":[null]}}`,
    `${STRUCTURED}{${MEMBERS},"datacontenttype":"text/xml; charset=utf-8","data_base64":"PGEvPg=="}`,
    `${STRUCTURED}{${MEMBERS.replace("1.0", "0.3")},"map":{"k":"v"},"schemaurl":"/s","data":"x"}`,
    `content-type:application/cloudevents-batch+json\n\n[{${MEMBERS}},{${MEMBERS},"data":1}]`,
  ],
  words: words(
    'ce-x§:1\n|ce-m-k§:1\n|ce-|ce-data:1\n|"x§":1,|"data":|"data_base64":|"time":|null|{"a":|[|]|{},|\\"|\\u0000|\\ud800',
    '%FF|%C3%A9|%2|;a="|;a=b|; |;charset=|utf-16|utf-32|gbk|+json|0.3|1.0|AAAA|==|a§=1&|\xef\xbb\xbf',
  ),
  refusals: [Refusal],
  run(input) {
    const bytes = Buffer.from(input, "latin1");
    const end = bytes.includes("\n\n") ? bytes.indexOf("\n\n") : bytes.length;
    const lines = bytes.toString("latin1", 0, end).split("\n");
    const headers = Object.fromEntries(
      lines.map((line) => [line.split(":", 1)[0]?.toLowerCase(), line.slice(line.indexOf(":") + 1)]),
    );
    const message = decodeMessage(headers, bytes.subarray(end + 2), limits);
    if (message.mode === "plain") return;
    const inputs =
      message.mode === "batch"
        ? message.members.map((each) => decodeStructured(each, limits))
        : [message.input];
    for (const { event } of inputs) assert.equal(JSON.parse(encodeStructured(event)).id, event.id);
  },
};

const pet = z.object({ name: z.string(), age: z.number().optional() });
const schema = z
  .object({
    n: z.number(),
    on: z.boolean(),
    big: z.bigint(),
    at: z.date(),
    ids: z.array(z.number()),
    either: z.union([z.number(), z.array(z.boolean())]),
    owner: z.object({ pet }),
    pets: z.array(pet),
    map: z.record(z.string(), z.array(z.number())),
  })
  .partial();

export const query: Target = {
  seeds: [
    "n=1.5&on=true&big=12&at=2024-01-31T00:00:00Z",
    "ids=1&ids=2&either=false&owner.pet.name=R%C3%A9x+II&owner.pet.age=3",
    "pets.0.name=a&pets.1.name=b&pets.1.age=2&map.a=1&map.b=2&map.b=3",
  ],
  words: words(
    "&|=|.|+|%|%FF|%2E|%00|&ids=§|&map.k§=1|&pets.§.age=1|&either=true|a.|.0|.4294967294|.length|[]|null|true|1|e9|0x",
  ),
  refusals: [Refusal],
  async run(input) {
    const { fields } = decodeQuery(input, limits);
    if (fields) await convertFields(schema, fields);
    assert.deepEqual(Object.keys(Object.prototype), []);
  },
};
