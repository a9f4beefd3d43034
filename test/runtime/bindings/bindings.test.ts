import fs from "node:fs";
import { join } from "node:path";
import { inspect } from "node:util";
import fc from "fast-check";
import { binding, bindings } from "funqy/bindings";
import { platforms, testApp } from "funqy/testing";
import { afterEach, expect, test, vi } from "vitest";
import { entryText } from "../../../runtime/bindings/entry-text.ts";
import { Funq } from "../../../runtime/index.ts";
import { mountSecret } from "../../support/mounted-secret.ts";
import { tempDir } from "../../support/temp.ts";

afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
});

function rootWith(files = {}) {
  const root = tempDir(files);
  vi.stubEnv("SERVICE_BINDING_ROOT", root);
  return (name, entries) => mountSecret(join(root, name), entries);
}

test("the layout that Kubernetes mounts gives exactly its keys", () => {
  rootWith({ stray: "", ".hidden/type": "x" })("db", { type: "postgresql", password: "p", ".dot": "" });
  expect(bindings().map(({ name }) => name)).toEqual(["db"]);
  expect({ ...binding("db").entries }).toEqual({ type: "postgresql", password: "p" });
});

test("an unset root means no bindings, and fails only if one is required", () => {
  vi.stubEnv("SERVICE_BINDING_ROOT", undefined);
  expect(bindings()).toEqual([]);
  expect(() => binding("db")).toThrow(/no binding named "db".*SERVICE_BINDING_ROOT is not set/);
});

test("a host with no Node modules has no bindings", () => {
  rootWith({ "db/type": "x" });
  vi.spyOn(process, "getBuiltinModule").mockReturnValue(undefined);
  expect(bindings()).toEqual([]);
});

test("they are found by type and provider, and one with no type by name", () => {
  rootWith({ "a/type": "MySQL\n", "a/provider": "percona", "b/type": "mysql", "c/key": "k", "c/sub/x": "" });
  const names = (...query) => bindings(...query).map(({ name }) => name);
  expect([names("mysql"), names("mysql", "Percona"), names("redis")]).toEqual([["a", "b"], ["a"], []]);
  expect([binding("c").type, Object.keys(binding("c").entries)]).toEqual([undefined, ["key"]]);
  expect(() => binding("../c")).toThrow("Found: a (MySQL), b (mysql), c (no type)");
});

test("a binary entry has exact bytes, and is refused as text", () => {
  const store = Uint8Array.of(0xfe, 0xed, 0, 10);
  rootWith()("db", { store, password: Buffer.from("pä", "latin1") });
  const db = binding("db");
  db.bytes("store").fill(0);
  expect(db.bytes("store")).toEqual(store);
  expect(() => db.entries.password).toThrow("The entry password of the binding db is not text");
  expect(() => db.bytes("other")).toThrow("It has: password, store");
});

test("text reads the same however it was saved", () => {
  const lines = fc.array(fc.stringMatching(/^ ?[!-~äλ€]+ ?$/), { minLength: 1 });
  const saved = fc.property(lines, fc.constantFrom("\n", "\r\n"), fc.nat(2), (lines, end, ends) => {
    const text = lines.join(end) + `${end} `.repeat(ends) + end.repeat(ends % 2);
    const wide = () => Buffer.from(`\uFEFF${text}`, "utf16le");
    for (const bytes of [Buffer.from(text), Buffer.from(`\uFEFF${text}`), wide(), wide().swap16()])
      expect(entryText(bytes)).toBe(lines.join("\n"));
  });
  fc.assert(saved, { seed: 8, numRuns: 100 });
});

test.each(platforms)("on %s a kept binding follows a rotation", async (platform) => {
  const mount = rootWith();
  mount("db", { password: "one", old: "" });
  const db = binding("db");
  const app = testApp({ read: Funq(() => ({ ...db.entries })) }, { platform });
  expect((await app.call("read")).data).toEqual({ password: "one", old: "" });
  mount("db", { password: "two" });
  expect((await app.call("read")).data).toEqual({ password: "two" });
  await app.close();
});

test.each([1, 2, 3])("a rotation before file %i of a read never mixes versions", (at) => {
  const mount = rootWith();
  mount("db", { a: "old", b: "old", c: "old" });
  const read = fs.readFileSync;
  let reads = 0;
  vi.spyOn(fs, "readFileSync").mockImplementation((path) => {
    if (++reads === at) mount("db", { a: "new", b: "new", c: "new" });
    return read(path);
  });
  expect(Object.values(binding("db").entries)).toEqual(["new", "new", "new"]);
});

test("showing a binding shows no value", () => {
  rootWith()("db", { type: "redis", password: "hunter2", toJSON: "hunter2", binary: Uint8Array.of(0) });
  const db = binding("db");
  for (const value of [db, db.entries, { ...db }, bindings()]) {
    const shown = JSON.stringify(value) + inspect(value, { depth: null, showHidden: true, getters: true });
    expect(shown).toContain("password");
    expect(shown).not.toContain("hunter2");
  }
});
