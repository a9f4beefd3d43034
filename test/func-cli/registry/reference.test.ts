import fc from "fast-check";
import { expect, test } from "vitest";
import { CliError } from "../../../func-cli/errors.ts";
import { formatReference, imageFor, parseReference } from "../../../func-cli/registry/reference.ts";

const digest = `sha256:${"ab".repeat(32)}`;
const seeded = { seed: 20_190, numRuns: 500 };

test.each([
  ["node", "docker.io/library/node"],
  ["node:24-slim", "docker.io/library/node:24-slim"],
  ["alice/fn", "docker.io/alice/fn"],
  ["index.docker.io/node", "docker.io/library/node"],
  ["localhost/fn", "localhost/fn"],
  ["localhost:5000", "docker.io/library/localhost:5000"],
  ["[::1]:5000/fn:1", "[::1]:5000/fn:1"],
  ["GHCR.io/a/b__c/d--e", "ghcr.io/a/b__c/d--e"],
  [`ghcr.io/a/b:V1@${digest}`, `ghcr.io/a/b:V1@${digest}`],
])("%s means %s", (text, full) => {
  expect(formatReference(parseReference(text))).toBe(full);
});

test.each([
  ["", "empty"],
  ["https://ghcr.io/a", "scheme"],
  ["ghcr.io/Acme/fn", "lower-case"],
  ["ghcr.io/a//b", "path"],
  ["ghcr.io/a/../b", "path"],
  ["fn:", "tag"],
  ["fn:-x", "tag"],
  ["fn@sha256:abc", "64"],
  ["host:99999/fn", "host"],
  [`ghcr.io/${"a".repeat(250)}`, "255"],
])("refuses %j", (text, reason) => {
  expect(() => parseReference(text)).toThrow(reason);
});

test.each([
  "alice:hunter2@ghcr.io/a",
  "https://alice:hunter2@ghcr.io/a",
  `alice:hunter2@ghcr.io/a@${digest}`,
])("does not repeat the password in %s", (text) => {
  expect(() => parseReference(text)).toThrow(/^"\*\*\*@ghcr\.io\/a/);
});

test.each([
  ["alice", "docker.io/alice/fn:latest"],
  ["ghcr.io/acme/", "ghcr.io/acme/fn:latest"],
  ["127.0.0.1:5000", "127.0.0.1:5000/fn:latest"],
])("the image under registry %s is %s", (registry, full) => {
  expect(formatReference(imageFor(registry, "fn"))).toBe(full);
});

test("a formatted reference parses back to itself", () => {
  const segment = fc.stringMatching(/^[a-z0-9]{1,6}((\.|_|__|-{1,3})[a-z0-9]{1,6}){0,2}$/);
  const reference = fc.record(
    {
      registry: fc.constantFrom("ghcr.io", "localhost", "registry:5000", "127.0.0.1:80", "[::1]:5000"),
      repository: fc.array(segment, { minLength: 1, maxLength: 4 }).map((parts) => parts.join("/")),
      tag: fc.stringMatching(/^\w[\w.-]{0,127}$/),
      digest: fc.stringMatching(/^sha256:[0-9a-f]{64}$/),
    },
    { requiredKeys: ["registry", "repository"] },
  );
  fc.assert(
    fc.property(reference, (given) => {
      expect(parseReference(formatReference(given))).toEqual(given);
    }),
    seeded,
  );
});

test("any text is either refused with a CliError or has one stable spelling", () => {
  const unit = fc.constantFrom("a", "0", "B", ".", "/", ":", "@", "-", "_", " ", "\n", "docker.io", digest);
  fc.assert(
    fc.property(fc.string({ unit, maxLength: 7 }), (text) => {
      let parsed: ReturnType<typeof parseReference>;
      try {
        parsed = parseReference(text);
      } catch (error) {
        expect(error).toBeInstanceOf(CliError);
        return;
      }
      expect(parseReference(formatReference(parsed))).toEqual(parsed);
    }),
    { ...seeded, numRuns: 5000 },
  );
});
