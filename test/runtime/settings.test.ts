import fc from "fast-check";
import { expect, test } from "vitest";
import { StartError } from "../../runtime/errors.ts";
import { readSettings } from "../../runtime/settings.ts";

test("the limits have defaults, which a blank setting keeps", () => {
  const { limits } = readSettings({ FUNQY_LIMITS_BODY: " " });
  expect(limits).toEqual({ body: 10_485_760, depth: 256, fields: 1000, batch: 10_000 });
});

test.each([
  ["100", 100],
  ["64KiB", 65_536],
  [" 2 mb ", 2 ** 21],
  ["1Gi", 2 ** 30],
])("the size %j is %i bytes", (text, bytes) => {
  expect(readSettings({ FUNQY_LIMITS_BODY: text }).limits.body).toBe(bytes);
});

test.each(["body", "depth", "fields", "batch"] as const)(
  "any text for %s gives a count or an error that names it",
  (limit) => {
    const name = `FUNQY_LIMITS_${limit.toUpperCase()}`;
    const property = fc.property(
      fc.string({ unit: fc.constantFrom(..."019-.ekib "), maxLength: 5 }),
      (text) => {
        let value: number;
        try {
          value = readSettings({ [name]: text }).limits[limit];
        } catch (error) {
          return void expect([error instanceof StartError, String(error)]).toEqual([
            true,
            expect.stringContaining(name),
          ]);
        }
        expect(Number.isSafeInteger(value) && value > 0).toBe(true);
      },
    );
    fc.assert(property, { seed: 1, numRuns: 300 });
  },
);
