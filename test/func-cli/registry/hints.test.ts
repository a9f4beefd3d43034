import { expect, test } from "vitest";
import { hintFor } from "../../../func-cli/registry/hints.ts";

test.each([
  ["1.dkr.ecr.eu-west-1.amazonaws.com", 404, "create-repository"],
  ["1.dkr.ecr.eu-west-1.amazonaws.com", 403, "get-login-password"],
  ["ghcr.io", 403, "write:packages"],
  ["europe-docker.pkg.dev", 404, "the repository must exist"],
  ["europe-docker.pkg.dev", 401, "oauth2accesstoken"],
  ["quay.io", 401, "ORGANIZATION+NAME"],
  ["acme.azurecr.io", 401, "az acr login"],
  ["docker.io", 401, "USER/IMAGE"],
  ["registry.example", 404, "created first"],
  ["registry.example", 413, "size of an upload"],
  ["registry.example", 429, "in 90 s"],
])("when %s answers %i, the hint says %s", (registry, status, words) => {
  expect(hintFor(registry, { status, reason: "", retryAfterMs: 90_000 })).toContain(words);
});
