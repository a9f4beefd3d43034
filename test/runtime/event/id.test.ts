import { afterEach, expect, test, vi } from "vitest";

afterEach(() => {
  vi.restoreAllMocks();
  vi.resetModules();
});

test.each(["the kernel", "Web Crypto"])("ids from %s are distinct random UUIDs", async (source) => {
  const { newId } = await import("../../../runtime/event/id.ts");
  if (source === "Web Crypto") vi.spyOn(process, "getBuiltinModule").mockReturnValue(undefined);

  const ids = Array.from({ length: 2000 }, newId);

  expect(new Set(ids).size).toBe(ids.length);
  const digitsAt = (place: number) => [...new Set(ids.map((id) => id[place]))].sort().join("");
  const expected = { x: "0123456789abcdef", y: "89ab", "4": "4", "-": "-" };
  const pattern = [..."xxxxxxxx-xxxx-4xxx-yxxx-xxxxxxxxxxxx"] as (keyof typeof expected)[];
  expect(pattern.map((_, place) => digitsAt(place))).toEqual(pattern.map((kind) => expected[kind]));
});
