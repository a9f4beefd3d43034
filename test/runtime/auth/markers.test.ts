import { transformSync } from "esbuild";
import { Funq } from "funqy";
import { Authenticated, PermitAll, protectAll, RolesAllowed } from "funqy/auth";
import { openApi } from "funqy/openapi";
import { testContext, testIssuer, testUser } from "funqy/testing";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { appFor } from "../../../adapters/hosted/app.ts";
import { findFunctions } from "../../../runtime/functions/discover.ts";
import { inheritMarks } from "../../../runtime/functions/inherit-marks.ts";
import { appForTest } from "./support.ts";

const { env, headers } = await testIssuer();
const callers = [{}, await headers(), await headers({ groups: ["admin"] })];
const options = { input: z.string() };
const hello = () => "hello";
const unknown =
  (inner: any) =>
  (...args: unknown[]) =>
    inner(...args);
const ours = (inner: any) => inheritMarks(unknown(inner), inner);

/** For no token, a user and an admin. The input is bad, so 400 means that the caller got in. */
async function statuses(module: object, name = "f") {
  const app = appForTest(module, { env });
  return Promise.all(callers.map(async (headers) => (await app.call(name, 1, { headers })).status));
}

test.each<[string, () => unknown]>([
  ["inside Funq", () => Funq(options, RolesAllowed("admin", hello))],
  ["outside Funq", () => RolesAllowed(["other", "admin"], Funq(options, hello))],
  ["inside one of our wrappers", () => Funq(options, ours(RolesAllowed("admin", hello)))],
  ["outside one of our wrappers", () => RolesAllowed("admin", ours(Funq(options, hello)))],
  ["around an unknown wrapper", () => Funq(options, RolesAllowed("admin", unknown(hello)))],
  ["marked again", () => Funq(options, RolesAllowed("admin", Funq(hello)))],
])("a wrapper protects %s", async (_name, make) => {
  expect(await statuses({ f: make() })).toEqual([401, 403, 400]);
});

test("an alias, and the inner function exported by mistake, are protected too", async () => {
  const inner = Funq(options, hello);
  const f = RolesAllowed("admin", inner);
  for (const name of ["alias", "inner"]) {
    expect(await statuses({ f, alias: f, inner }, name)).toEqual([401, 403, 400]);
  }
});

test("a rule that an unknown wrapper hides stops start-up", () => {
  const f = Funq(options, unknown(RolesAllowed("admin", hello)));
  expect(() => findFunctions({ f })).toThrow(/RolesAllowed in or before f protects no function/);
  expect(() => findFunctions({ f: Authenticated(unknown(Funq(hello)) as any), g: Funq(hello) })).toThrow(
    /Authenticated in or before g/,
  );
});

test("a call from other code is checked too", () => {
  const f = Funq(RolesAllowed("admin", hello));
  expect(() => f(1, testContext())).toThrow(/no user on its context/);
  expect(() => f(1, testContext({ user: testUser() }))).toThrow(/role/);
  expect(f(1, testContext({ user: testUser({ roles: ["admin"] }) }))).toBe("hello");
});

describe.each([false, true])("with experimentalDecorators %s", (experimentalDecorators) => {
  const Replace = (target: any, _key: unknown, descriptor?: PropertyDescriptor) =>
    descriptor ? { ...descriptor, value: () => "cached" } : unknown(target);
  function compile(source: string) {
    const tsconfigRaw = { compilerOptions: { experimentalDecorators } };
    const { code } = transformSync(source, { loader: "ts", target: "es2022", tsconfigRaw });
    const scope = { Funq, RolesAllowed, Authenticated, PermitAll, Replace, options };
    return { A: new Function(...Object.keys(scope), `${code}; return A`)(...Object.values(scope)) };
  }

  test.each([
    ['class A { @Funq(options) @Replace @RolesAllowed("admin") f() {} }', 403],
    ['class A { @RolesAllowed("admin") @Replace @Funq(options) f() {} }', 403],
    ['class A { @Funq(options) @RolesAllowed("admin") static f() {} }', 403],
    ['class B { @Funq(options) @RolesAllowed("admin") f() {} } class A extends B { f() {} }', 403],
    ["class A { @Funq(options) @Authenticated f() {} }", 400],
    ["class A { @Authenticated() @Funq(options) f() {} }", 400],
  ])("%s", async (source, forUser) => {
    expect(await statuses(compile(source))).toEqual([401, forUser, 400]);
  });

  test.each([
    ["@Authenticated class A { @Funq f() {} }", /public method/],
    ['class A { @Funq @PermitAll @RolesAllowed("a") f() {} }', /a rule already/],
  ])("%s is an error", (source, message) => {
    expect(() => compile(source)).toThrow(message);
  });
});

test("protectAll covers the functions that have no rule of their own", async () => {
  const module = {
    f: Funq(options, hello),
    open: Funq(options, PermitAll(hello)),
    own: Funq(options, Authenticated(hello)),
  };
  expect(await statuses(module)).toEqual([400, 400, 400]);
  expect(await statuses({ ...module, all: protectAll() })).toEqual([401, 400, 400]);
  const forAdmins = { ...module, all: protectAll({ roles: "admin" }) };
  expect(await statuses(forAdmins)).toEqual([401, 403, 400]);
  expect(await statuses(forAdmins, "open")).toEqual([400, 400, 400]);
  expect(await statuses(forAdmins, "own")).toEqual([401, 400, 400]);
});

test("a protectAll that is not exported stops start-up", () => {
  protectAll();
  const ignore = async () => {};
  expect(() => appFor({ f: Funq(hello) }, env, ignore, ignore)).toThrow(/unless the entry module exports it/);
});

test.each([[[]], [""], [undefined], [hello]])("the roles %s are an error", (roles: any) => {
  expect(() => RolesAllowed(roles, hello)).toThrow(/Roles are a name/);
});

test("/q/openapi shows which functions need a token", async () => {
  const module = { f: Funq(RolesAllowed(["a", "b"], hello)), open: Funq(hello), docs: openApi() };
  const { paths, components }: any = await (await appForTest(module, { env }).fetch("/q/openapi")).json();
  expect(components.securitySchemes.jwt).toEqual({ type: "http", scheme: "bearer", bearerFormat: "JWT" });
  expect(paths["/f"].post.security).toEqual([{ jwt: ["a"] }, { jwt: ["b"] }]);
  expect(paths["/open"].post.security).toBeUndefined();
  expect(paths["/"].post.security).toEqual([{ jwt: ["a"] }, { jwt: ["b"] }, {}]);
});
