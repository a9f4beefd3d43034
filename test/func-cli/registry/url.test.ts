import fc from "fast-check";
import { expect, test } from "vitest";
import { requestTarget, resolveLocation, withQuery } from "../../../func-cli/registry/url.ts";

test("any query survives a Location and an added parameter byte for byte", () => {
  const property = fc.property(fc.stringMatching(/^[!-"$-~]+$/), (query) => {
    const url = resolveLocation(`up?${query}`, new URL("https://registry.example/v2/"));
    expect(requestTarget(url)).toBe(`/v2/up?${query}`);
    expect(requestTarget(withQuery(url, [["digest", "a:b"]]))).toBe(`/v2/up?${query}&digest=a%3Ab`);
  });
  fc.assert(property, { seed: 1 });
});
