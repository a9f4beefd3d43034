import { brotliCompressSync, deflateSync, gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { platforms } from "../../adapters/testing/index.ts";
import { BATCH, CE, EVENT, JSON_TYPE, STRUCTURED } from "../support/app.ts";
import { refusal, serveEcho, typed } from "./input-echo.ts";
import { ABILITIES } from "./platform-limits.ts";

const FORM = typed("application/x-www-form-urlencoded");
const nested = (levels: number) => "[".repeat(levels) + "]".repeat(levels);
const holding = (data: string) => `${JSON.stringify(EVENT).slice(0, -1)},"data":${data}}`;
const packed = (coding: string) => ({ "content-encoding": coding, ...typed("image/png") });

describe.each(platforms)("on %s", (platform) => {
  describe.each<[string, string, number, Record<string, string>, (size: number) => string | Uint8Array]>([
    ["bytes", "BODY", 10 * 2 ** 20, typed("image/png"), (n) => Buffer.alloc(n)],
    ["gzip", "BODY", 10 * 2 ** 20, packed("gzip"), (n) => gzipSync(Buffer.alloc(n))],
    ["JSON", "DEPTH", 256, JSON_TYPE, nested],
    ["a record with no type", "DEPTH", 256, CE, nested],
    ["curl -d", "DEPTH", 256, FORM, nested],
    ["a structured event's data", "DEPTH", 256, STRUCTURED, (n) => holding(nested(n))],
    ["a batch's data", "DEPTH", 256, BATCH, (n) => `[${holding(nested(n))}]`],
    ["a field's name", "DEPTH", 256, FORM, (n) => Array(n).fill("a").join(".")],
    ["a form", "FIELDS", 1000, FORM, (n) => "a=1&".repeat(n)],
    ["a batch", "BATCH", 10_000, BATCH, (n) => JSON.stringify(Array(n).fill(EVENT))],
  ])("%s and FUNQY_LIMITS_%s", (_, name, byDefault, headers, bodyOf) => {
    test.each([byDefault, 100])("passes at %i and is refused just over it", async (limit) => {
      const setting = `FUNQY_LIMITS_${name}`;
      const app = serveEcho(platform, undefined, limit === byDefault ? {} : { [setting]: String(limit) });
      const { status } = await app.post(headers, bodyOf(limit));
      expect(app.calls).not.toHaveLength(0);
      // The body comes back as the answer.
      expect(status).toBe(name === "BODY" && limit > ABILITIES[platform].largestAnswer ? 500 : 200);
      expect(await app.post(headers, bodyOf(limit + 1))).toMatchObject(
        refusal(name === "BODY" ? 413 : 400, setting),
      );
    });
  });

  test("a query has the limit on fields too", async () => {
    const app = serveEcho(platform);
    expect((await app.queried("a&".repeat(1000))).input.a).toHaveLength(1000);
    expect(await app.request(`/?${"a&".repeat(1001)}`)).toMatchObject(refusal(400, "FUNQY_LIMITS_FIELDS"));
  });

  test.each([
    ["gzip", gzipSync],
    ["deflate", deflateSync],
    ["br", brotliCompressSync],
  ])("a %s bomb is a 413", async (coding, pack) => {
    const app = serveEcho(platform, undefined, { FUNQY_LIMITS_BODY: "4KiB" });
    const bomb = pack(Buffer.alloc(2 ** 20));
    expect(bomb.length).toBeLessThan(4096);
    expect(await app.post(packed(coding), bomb)).toMatchObject(
      coding !== "br" || ABILITIES[platform].unpacksBrotli ? refusal(413, "4096 bytes") : refusal(415, "br"),
    );
  });

  test("brackets in a string or in a line of text are not nesting", async () => {
    const app = serveEcho(platform);
    const text = `2025 the "\\" ${"[{".repeat(300)}`;
    expect((await app.posted(JSON_TYPE, JSON.stringify([text]))).input).toEqual([text]);
    for (const line of ["2025", "the", "-"].map((start) => `${start} ${"[".repeat(300)}`)) {
      expect((await app.posted(CE, line)).input).toBe(line);
    }
  });

  test("field case: an oversized body gets a 413, not a connection reset", async () => {
    const app = serveEcho(platform, undefined, { FUNQY_LIMITS_BODY: "64KiB" });
    const body = Buffer.alloc(5 * 2 ** 20);
    const chunked = { method: "POST", body: new Blob([body]).stream(), duplex: "half" } as RequestInit;
    expect(await app.post({}, body)).toMatchObject(refusal(413, "65536"));
    expect(await app.request("/", chunked)).toMatchObject(refusal(413, "65536"));
    expect((await app.posted(JSON_TYPE, "1")).input).toBe(1);
  });
});
