import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import * as z from "zod";
import { platforms } from "../../adapters/testing/index.ts";
import { CE, JSON_TYPE } from "../support/app.ts";
import { hex, refusal, serveEcho, typed } from "./input-echo.ts";
import { ABILITIES } from "./platform-limits.ts";

const FORM = "application/x-www-form-urlencoded";
const FILE = '{\r\n  "name": "Zoë 🌎"\r\n}\r\n';
const utf16 = (text: string) => Buffer.from(text, "utf16le");
const utf32 = (text: string) => Buffer.from(Uint32Array.from([...text], (one) => one.codePointAt(0)!).buffer);
const plain = (value: unknown) => (value instanceof Uint8Array ? new Uint8Array(value) : value);

describe.each(platforms)("on %s", (platform) => {
  test.each<[string | undefined, string | Uint8Array, unknown]>([
    ["application/json", '{"a":1}', { a: 1 }],
    ["text/json", "1", 1],
    ["Application/Vnd.Shop+JSON; v=2", "[1]", [1]],
    ["application/json", "", undefined],
    ["text/csv", "1", "1"],
    ["application/xml", "<a/>", "<a/>"],
    ["image/svg+xml", "<a/>", "<a/>"],
    [FORM, ' {"a":"b=c&d+%20"}', { a: "b=c&d+%20" }],
    [FORM, "[1]", [1]],
    [FORM, "a=1+2&b.c=%C3%A9&d=x&d=y\n", { a: "1 2", b: { c: "é" }, d: ["x", "y"] }],
    [FORM, "[a]=1", { "[a]": "1" }],
    [`${FORM}; charset=iso-8859-1`, "a=%E9", { a: "é" }],
    [undefined, "null", null],
    [undefined, "{oops", "{oops"],
    [undefined, hex("ff00"), hex("ff00")],
    [undefined, hex("0031"), "\u00001"],
    [undefined, hex("3100"), "1\u0000"],
    ["image/png", "{}", hex("7b7d")],
    ["text/plain; charset=windows-1252", hex("80e9"), "€é"],
    ['text/plain; x="; charset=no"; Charset="ISO-8859-15"', hex("a4"), "€"],
    ["text/plain; charset=shift_jis", hex("82a0"), "あ"],
    ["application/json; charset=iso-8859-1", hex("22e922"), "é"],
    ["text/plain; charset=iso-8859-1", hex("efbbbfc3a9"), "é"],
  ])("%s is decoded (%#)", async (type, body, expected) => {
    const app = serveEcho(platform);
    for (const headers of [{}, CE]) {
      expect(plain((await app.posted({ ...headers, ...typed(type) }, body)).input)).toEqual(expected);
    }
  });

  test.each([
    ["UTF-8 with a BOM", Buffer.from(`\ufeff${FILE}`)],
    ["UTF-16LE", utf16(`\ufeff${FILE}`)],
    ["UTF-16BE", utf16(`\ufeff${FILE}`).swap16()],
    ["UTF-16LE with no BOM", utf16(FILE)],
    ["UTF-16BE with no BOM", utf16(FILE).swap16()],
    ["UTF-32LE", utf32(`\ufeff${FILE}`)],
    ["UTF-32BE", utf32(`\ufeff${FILE}`).swap32()],
  ])("a JSON file saved as %s reads like a clean one", async (_, file) => {
    const app = serveEcho(platform);
    for (const type of ["application/json", "application/json; charset=utf-8", FORM, undefined]) {
      expect((await app.posted(typed(type), file)).input).toEqual({ name: "Zoë 🌎" });
    }
  });

  test("curl -d sends JSON as a form", async () => {
    const curl = { "user-agent": "curl/8.5.0", accept: "*/*", ...typed(FORM) };
    const { reply } = await serveEcho(platform).posted(curl, '{"input":"a+b"}');
    expect(reply.json).toEqual({ input: "a+b" });
  });

  test.each<[Record<string, string>, string | Uint8Array, number, string]>([
    [JSON_TYPE, "{s3cret", 400, "not valid JSON"],
    [JSON_TYPE, "s3cret", 400, "not valid JSON"],
    [typed(FORM), "{a:1}", 400, "not valid JSON"],
    [typed(FORM), "a=%FF", 400, '"a" is not valid UTF-8'],
    [JSON_TYPE, hex("22e922"), 400, "name its charset"],
    [typed("text/plain; charset=klingon"), "a", 415, "klingon"],
    [{ "content-encoding": "zstd" }, "a", 415, "zstd"],
    [{ "content-encoding": "gzip,gzip,gzip,gzip" }, "a", 415, "Content-Encoding"],
    [{ "content-encoding": "gzip" }, gzipSync("abc").subarray(0, 12), 400, "not valid gzip"],
  ])("%j with an unreadable body is refused (%#)", async (headers, body, status, cause) => {
    const reply = await serveEcho(platform).post(headers, body);
    expect(reply).toMatchObject(refusal(status, cause));
    expect(reply.text).not.toContain("s3cret");
  });

  test.each([
    ["gzip", gzipSync(FILE)],
    ["X-GZIP", gzipSync(FILE)],
    ["deflate", deflateSync(FILE)],
    ["deflate", deflateRawSync(FILE)],
    ["br", brotliCompressSync(FILE)],
    ["gzip, br", brotliCompressSync(gzipSync(FILE))],
    ["identity", Buffer.from(FILE)],
  ])("Content-Encoding %s is undone, and the request keeps the bytes sent", async (coding, body) => {
    const headers = { ...CE, ...JSON_TYPE, "content-encoding": coding };
    if (coding.includes("br") && !ABILITIES[platform].unpacksBrotli) {
      expect(await serveEcho(platform).post(headers, body)).toMatchObject(refusal(415, "Use gzip"));
      return;
    }
    const call = await serveEcho(platform).posted(headers, body);
    expect([call.input, plain(call.body)]).toEqual([{ name: "Zoë 🌎" }, new Uint8Array(body)]);
  });

  test.each([
    ["application/json", JSON.stringify('{"qty":2}')],
    ["text/plain", '{"qty":2}'],
    ["application/octet-stream", '{"qty":2}'],
    [undefined, JSON.stringify('{"qty":2}')],
  ])("JSON inside %s reaches a schema that wants it", async (type, body) => {
    const app = serveEcho(platform, z.object({ qty: z.number() }));
    expect((await app.posted(typed(type), body)).input).toEqual({ qty: 2 });
    expect(await app.post(typed(type), body.replace("2", "true"))).toMatchObject(refusal(400, "qty: "));
  });

  test.each<[unknown, unknown]>([
    [z.number(), 12],
    [z.string(), "12"],
    [z.instanceof(Uint8Array), hex("3132")],
  ])("a record with no type is read as its schema needs (%#)", async (schema, expected) => {
    expect(plain((await serveEcho(platform, schema).posted(CE, "12")).input)).toEqual(expected);
  });

  test.each([
    ["application/json", '{"__proto__":{"admin":"1"}}'],
    [FORM, "__proto__.admin=1"],
  ])("__proto__ in %s is only data", async (type, body) => {
    const { input, reply } = await serveEcho(platform).posted(typed(type), body);
    expect([reply.text, input.admin, ({} as any).admin]).toEqual([
      '{"__proto__":{"admin":"1"}}',
      undefined,
      undefined,
    ]);
  });
});
