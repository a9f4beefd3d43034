import fc from "fast-check";
import { expect, test } from "vitest";
import { labelsOf, readAbout } from "../../../func-cli/image/about.ts";
import { parseConfig } from "../../../func-cli/image/documents.ts";
import { machineOfBase } from "../../../func-cli/image/machine.ts";
import { repositoryUrl } from "../../../func-cli/image/public-url.ts";
import type { Project } from "../../../func-cli/project/index.ts";
import { failureOf } from "../../support/oci/client.ts";
import { recordingReporter } from "../../support/reporter.ts";
import { type Files, tempDir } from "../../support/temp.ts";

const about = (files: Files, env = {}, reporter = recordingReporter()) =>
  readAbout({ dir: tempDir(files), config: { name: "fn" } } as Project, env, reporter);

test.each(["utf8", "utf16le"] as const)("labels come from a package.json in %s", async (encoding) => {
  const manifest = {
    description: "Pays",
    version: "1.0.0",
    repository: { url: "git+https://me:secret@git.test/a/b.git" },
    license: "MIT",
    homepage: "https://me:secret@a.test/docs?token=secret",
    author: { name: "Acme", email: "dev@a.test" },
  };
  const files = { "package.json": Buffer.from(`\uFEFF${JSON.stringify(manifest)}\r\n`, encoding) };
  expect(labelsOf(await about(files, { SOURCE_DATE_EPOCH: "86400" }))).toEqual({
    "org.opencontainers.image.title": "fn",
    "org.opencontainers.image.description": "Pays",
    "org.opencontainers.image.version": "1.0.0",
    "org.opencontainers.image.source": "https://git.test/a/b",
    "org.opencontainers.image.licenses": "MIT",
    "org.opencontainers.image.url": "https://a.test/docs",
    "org.opencontainers.image.authors": "Acme <dev@a.test>",
    "org.opencontainers.image.created": "1970-01-02T00:00:00Z",
  });
});

test.each([
  [{}, 0],
  [{ "package.json": '{"version":1,"author":[],"repository":null}' }, 0],
  [{ "package.json": "{" }, 1],
])("%j gives only a title, and %i warnings", async (files, warnings) => {
  const reporter = recordingReporter();
  expect(labelsOf(await about(files, {}, reporter))).toEqual({ "org.opencontainers.image.title": "fn" });
  expect(reporter.warnings).toHaveLength(warnings);
});

test.each(["yesterday", "-1", "1.5", "1766330000000"])("SOURCE_DATE_EPOCH=%s is refused", async (value) => {
  expect((await failureOf(about({}, { SOURCE_DATE_EPOCH: value }))).message).toContain(value);
});

test.each([
  ["a/b", "https://github.com/a/b"],
  ["gitlab:a/b#main", "https://gitlab.com/a/b"],
  ["git@git.test:a/b.git", "https://git.test/a/b"],
  ["git+ssh://git@git.test:2222/a/b.git", "https://git.test/a/b"],
  ["git://git.test/a/b.git", "https://git.test/a/b"],
  ["https://token@git.test:8443/a/b", "https://git.test:8443/a/b"],
  ["https://me:123/secret@git.test/a", undefined],
  ["file:///home/me/b", undefined],
  ["/home/me/b", undefined],
  ["../b", undefined],
])("the repository %s is %s", (text, url) => {
  expect(repositoryUrl(text)).toBe(url);
});

test("no password survives in a repository's URL", () => {
  const noise = fc.string({ unit: fc.constantFrom(..."a1:/@?#%\\ "), maxLength: 4 });
  const scheme = fc.constantFrom("https://", "git+https://", "ssh://", "git://", "");
  const property = fc.property(scheme, noise, noise, (start, before, after) => {
    expect(repositoryUrl(`${start}me:${before}secret${after}@git.test/a.git`) ?? "").not.toContain("secret");
  });
  fc.assert(property, { seed: 4, numRuns: 3000 });
});

test.each([
  [["ADD alpine-minirootfs-3.22.1-x86_64.tar.gz / # buildkit"], [], "musl"],
  [["ADD file:1 in /", "RUN apk --no-cache add nodejs"], [], "musl"],
  [[], ["ALPINE_VERSION=3.22"], "musl"],
  [["RUN apt-get install musl-tools && ls /lib/ld-musl-x86_64.so.1"], [], "glibc"],
  [["apko", "RUN apk add nodejs"], [], "glibc"],
  [["bazel build //nodejs"], [], "glibc"],
  [[], [], "glibc"],
])("a base made by %j with %j has %s", (steps, Env, libc) => {
  const history = steps.map((created_by) => ({ created_by }));
  const config = JSON.stringify({ os: "linux", architecture: "amd64", history, config: { Env } });
  expect(machineOfBase(parseConfig(Buffer.from(config)))).toEqual({ os: "linux", cpu: "x64", libc });
});
