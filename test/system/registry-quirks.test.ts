import { chmodSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { blobOf, OCI } from "../../func-cli/registry/oci.ts";
import { parseReference } from "../../func-cli/registry/reference.ts";
import { bundleOf, failureOf, tempClient, tempRegistry } from "../support/oci/client.ts";
import {
  type Front,
  type FrontOptions,
  forward,
  LOGIN,
  type Quirk,
  REFRESH_TOKEN,
  serveCalls,
  startFront,
} from "../support/oci/front.ts";
import { startRegistry, type TestRegistry } from "../support/oci/index.ts";
import { type Answer, type Call, refusal } from "../support/oci/memory-registry.ts";
import { run } from "../support/oci/tools.ts";
import { tempDir } from "../support/temp.ts";

let real: TestRegistry;
let pushes = 0;
beforeAll(async () => {
  real = await startRegistry();
});
afterAll(() => real.close());

const loggedIn = ({ host }: Front, entry: object = { auth: btoa(LOGIN) }) =>
  tempClient({ docker: { auths: { [host]: entry } } });
const isUpload = ({ method, url }: Call) => method === "PUT" && url.includes("/blobs/");
const isDownload = ({ method, url }: Call) => method === "GET" && url.includes("/blobs/");
const withHeaders = (answer: Answer, headers: object) => ({
  ...answer,
  headers: { ...answer.headers, ...headers },
});

/** A base that lies in the real registry, named by way of the front. */
async function baseBehind({ host }: Front) {
  await tempClient().publish((await tempRegistry()).seedBase(), `${real.host}/base`);
  return `${host}/base`;
}

/** Pushes to a new repository, and asks the real registry what it now holds. */
async function expectPush(front: Front, client = loggedIn(front), base?: string) {
  const name = `acme/fn${++pushes}`;
  const bundle = bundleOf({ "index.cjs": name });
  const { digest } = await client.publish(base ?? (await baseBehind(front)), `${front.host}/${name}`, {
    bundle,
  });
  const stored = await fetch(`http://${real.host}/v2/${name}/manifests/latest`, {
    headers: { accept: OCI.manifest },
  });
  expect(stored.headers.get("docker-content-digest")).toBe(digest);
  return { name, summary: client.reporter.steps.at(-1) };
}

describe("token handling", () => {
  test.each<[string, FrontOptions]>([
    ["a challenge with no service", { service: null }],
    ["access_token in place of token", { tokenField: "access_token" }],
    ["a service that reads only the first scope", { firstScopeOnly: true }],
    ["a registry that offers only Basic", { scheme: "basic" }],
  ])("copes with %s", async (_, options) => {
    await expectPush(await startFront(real.host, options));
  });

  test("a token that is revoked after the first blob is renewed", async () => {
    let uploads = 0;
    const front: Front = await startFront(real.host, {
      quirk: (call, pass) => pass().finally(() => isUpload(call) && ++uploads === 1 && front.tokens.clear()),
    });
    await expectPush(front);
    expect(front.issuer.calls.length).toBeGreaterThan(3);
  });

  test("a token is not used past expires_in", async () => {
    const front = await startFront(real.host, { expiresIn: 0.000001 });
    await expectPush(front);
    const manifest = front.calls.at(-1)!.headers.authorization;
    expect(front.calls.filter(({ headers }) => headers.authorization === manifest)).toHaveLength(1);
  });

  test("renewal is bounded when no token is ever good enough", async () => {
    const quirk: Quirk = (call, pass) =>
      call.url.includes("/fn/manifests") ? refusal(401, "DENIED") : pass();
    const front = await startFront(real.host, { quirk });
    await failureOf(loggedIn(front).publish(await baseBehind(front), `${front.host}/fn`));
    expect(front.calls.filter(({ url }) => url.includes("/fn/manifests"))).toHaveLength(2);
  });

  test("a mount that gets 401 becomes an upload", async () => {
    const quirk: Quirk = ({ url }, pass) => (url.includes("mount=") ? refusal(401, "DENIED") : pass());
    expect((await expectPush(await startFront(real.host, { quirk }))).summary).not.toContain("mounted");
  });
});

describe("docker push works, and so do we, with", () => {
  test.each([
    ["an empty entry and credsStore", { Username: "alice", Secret: "s3cret-pw" }],
    ["a helper that answers <token>", { Username: "<token>", Secret: REFRESH_TOKEN }],
  ])("%s", async (_, answer) => {
    const front = await startFront(real.host);
    const PATH = tempDir({ "docker-credential-stub": `#!/bin/sh\necho '${JSON.stringify(answer)}'\n` });
    chmodSync(join(PATH, "docker-credential-stub"), 0o755);
    await expectPush(
      front,
      tempClient({ docker: { auths: { [front.host]: {} }, credsStore: "stub" }, env: { PATH } }),
    );
  });

  test.each([true, false])("an identitytoken, where the service takes a POST: %s", async (oauth) => {
    const front = await startFront(real.host, { oauth });
    await expectPush(front, loggedIn(front, { identitytoken: REFRESH_TOKEN }));
  });

  test("no login at an open registry", async () => {
    await expectPush(await startFront(real.host, { scheme: "open" }), tempClient());
  });

  test.each(["bearer", "basic"] as const)("a stale Podman login ahead of Docker's (%s)", async (scheme) => {
    const front = await startFront(real.host, { scheme });
    const auths = (login: string) => ({ auths: { [front.host]: { auth: btoa(login) } } });
    const env = {
      XDG_RUNTIME_DIR: tempDir({ "containers/auth.json": JSON.stringify(auths("alice:stale")) }),
    };
    await expectPush(front, tempClient({ docker: auths(LOGIN), env }));
    const { message } = await failureOf(
      tempClient({ docker: auths("alice:wrong"), env }).build(`${front.host}/base`),
    );
    expect(message).toMatch(/Tried the login in \S+auth\.json, then the login in \S+config\.json\.$/);
  });
});

describe("blob redirects", () => {
  test("a signed URL is followed exactly, without the login", async () => {
    const signed = "?sig=a%2Fb%3D~c&name*=UTF-8''x";
    const storage = await serveCalls((call) =>
      call.headers.authorization || !call.url.endsWith(signed) ? { status: 403 } : forward(real.host, call),
    );
    const quirk: Quirk = (call, pass) =>
      /^(GET|HEAD)$/.test(call.method) && call.url.includes("/blobs/")
        ? { status: 307, headers: { location: `http://${storage.host}${call.url}${signed}` } }
        : pass();
    await expectPush(await startFront(real.host, { quirk }));
    expect(storage.calls.filter(isDownload)).toHaveLength(1);
  });

  test.each(["relative", "on another host"])(
    "an upload location that is %s keeps its query",
    async (kind) => {
      const storage = await serveCalls((call) =>
        call.headers.authorization ? { status: 403 } : forward(real.host, call),
      );
      const quirk: Quirk = async (_, pass) => {
        const answer = await pass();
        if (answer.status !== 202) return answer;
        const location = `${answer.headers!.location}&x=y%3D~`;
        return withHeaders(answer, {
          location: location.replace(/^http:\/\/[^/]+/, kind === "relative" ? "" : `http://${storage.host}`),
        });
      };
      const front = await startFront(real.host, { quirk });
      await expectPush(front);
      expect((kind === "relative" ? front : storage).calls.find(isUpload)?.url).toMatch(
        /\?_state=.*&x=y%3D~&digest=/,
      );
    },
  );
});

describe("well-known registries", () => {
  const refusing =
    (when: (call: Call) => unknown, answer: Answer): Quirk =>
    (call, pass) =>
      when(call) ? answer : pass();
  const isChunk = ({ method, headers }: Call) =>
    method === "PATCH" || headers["content-range"] || headers["transfer-encoding"];
  const harbor: Quirk = async (call, pass) =>
    call.headers.cookie
      ? refusal(403, "FORBIDDEN", "CSRF token invalid")
      : withHeaders(await pass(), { "set-cookie": "sid=1" });

  test.each<[string, FrontOptions]>([
    [
      "ECR",
      {
        scheme: "basic",
        login: `AWS:${"t".repeat(2000)}`,
        quirk: refusing(isChunk, { status: 201, headers: { range: "0-0" } }),
      },
    ],
    ["GHCR", { quirk: refusing((call) => isChunk(call) && call.body.length > 4 * 2 ** 20, { status: 416 }) }],
    [
      "Artifact Registry",
      { login: '_json_key:{\n "type": "service_account"\n}', quirk: refusing(isChunk, { status: 405 }) },
    ],
    [
      "Quay",
      {
        login: "acme+robot:pw",
        quirk: refusing(({ url }) => /mount=/.test(url) && !/from=/.test(url), { status: 400 }),
      },
    ],
    ["Harbor", { login: "robot$acme+ci:pw", quirk: harbor }],
  ])("%s takes an image and a 5 MiB layer", async (_, options) => {
    const front = await startFront(real.host, options);
    const client = loggedIn(front, { auth: btoa(options.login ?? LOGIN) });
    const { name, summary } = await expectPush(front, client);
    expect(summary).toMatch(/\d mounted/);
    const layer = blobOf(OCI.layer, Buffer.alloc(5 * 2 ** 20, name));
    const repository = client.registries.repository(parseReference(`${front.host}/${name}`));
    await repository.writeBlob(layer);
    expect(await repository.hasBlob(layer)).toBe(true);
  });

  test("ACR takes an identity token beside a user of zeros", async () => {
    const front = await startFront(real.host, { tokenField: "access_token" });
    const auth = btoa("00000000-0000-0000-0000-000000000000:");
    await expectPush(front, loggedIn(front, { auth, identitytoken: REFRESH_TOKEN }));
  });

  test.each([
    [refusal(404, "NAME_UNKNOWN", "The repository with name 'fn' does not exist"), "created first"],
    [refusal(401, "UNAUTHORIZED", "project acme not found: project acme not found"), "Create the project"],
    [refusal(400, "TAG_INVALID", "the repository is immutable"), "Name a new one"],
  ])("a setup error is quoted, with a hint (%#)", async (answer, hint) => {
    const front = await startFront(real.host, { quirk: refusing(({ method }) => method === "POST", answer) });
    const error = await failureOf(loggedIn(front).publish(await baseBehind(front), `${front.host}/absent`));
    expect(error.message).toContain(JSON.parse(String(answer.body)).errors[0].message);
    expect(error.hint).toContain(hint);
  });
});

describe("transfers", () => {
  test.each([408, 429, 499, 500, 502, 503, 504, 522, "reset" as const])(
    "every step survives one %s",
    async (fault) => {
      const failed = new Set<string>();
      const quirk: Quirk = ({ method, url }, pass) => {
        const step = `${method} ${url.includes("/blobs/")}`;
        if (failed.has(step)) return pass();
        failed.add(step);
        return fault === "reset" ? fault : { status: fault, headers: { "retry-after": "0" } };
      };
      await expectPush(await startFront(real.host, { quirk }));
      expect(failed.size).toBe(6);
    },
  );

  test("Docker-Content-Digest may be missing", async () => {
    const quirk: Quirk = async (_, pass) => {
      const answer = await pass();
      delete answer.headers!["docker-content-digest"];
      return answer;
    };
    await expectPush(await startFront(real.host, { quirk }));
  });

  test("a mount that is answered 202 goes on as that upload", async () => {
    const front = await startFront(real.host, {
      quirk: ({ url }, pass) => pass({ url: url.replace(/\?mount=.*/, "") }),
    });
    await expectPush(front);
    expect(front.calls.filter(({ method }) => method === "POST")).toHaveLength(
      front.calls.filter(isUpload).length,
    );
  });

  test("an edit downloads no base layer, even while the target is busy, and skopeo takes the result", async () => {
    let busy = 0;
    const quirk: Quirk = ({ method }, pass) =>
      method === "HEAD" && busy-- > 0 ? { status: 503, headers: { "retry-after": "0" } } : pass();
    const [source, front] = [await tempRegistry(), await startFront(real.host, { quirk })];
    const { name } = await expectPush(front, loggedIn(front), source.seedBase());
    busy = 2;
    const client = loggedIn(front);
    await client.publish(source.seedBase(), `${front.host}/${name}`);
    const { digest } = source.manifest("base/node", "latest").layers[0];
    expect(source.calls.filter(({ url }) => url.endsWith(digest))).toHaveLength(1);
    expect(client.reporter.steps.at(-1)).toMatch(/^Uploaded 2 blobs \(.*\), 1 already there\.$/);
    await run("skopeo", [
      "--insecure-policy",
      "copy",
      "--src-tls-verify=false",
      `docker://${front.host}/${name}`,
      `dir:${tempDir()}`,
    ]);
  });
});
