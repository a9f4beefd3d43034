import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { failureOf, tempClient, tempRegistry } from "../support/oci/client.ts";
import { startRegistry } from "../support/oci/index.ts";
import { run } from "../support/oci/tools.ts";
import { tempDir } from "../support/temp.ts";

/** bcrypt of "s3cret-pw". */
const htpasswd = "alice:$2b$04$aaaaaaaaaaaaaaaaaaaaaeeT9zXBoN4/eLVM/.6v2//ZpbqkMKguK\n";

test("docker-registry with htpasswd takes an index from the right login only", async () => {
  const { host, close } = await startRegistry({ htpasswd });
  onTestFinished(close);
  const platforms = ["linux/amd64", "linux/arm64"];
  const base = (await tempRegistry()).seedBase({ platforms });
  const publish = (login: string) =>
    tempClient({ docker: { auths: { [host]: { auth: btoa(login) } } } }).publish(base, `${host}/fn`, {
      platforms,
    });

  expect((await failureOf(publish("alice:wrong"))).message).toMatch(
    /401 \(authentication required\)\. Tried the login in/,
  );
  await publish("alice:s3cret-pw");
  const flags = ["--tls-verify=false", "--creds=alice:s3cret-pw", "--config"];
  const config = await run("skopeo", ["--override-arch=arm64", "inspect", ...flags, `docker://${host}/fn`]);
  expect(JSON.parse(config)).toMatchObject({ architecture: "arm64", config: { WorkingDir: "/app" } });
});

test("a self-signed certificate is refused unless insecure is set", async () => {
  const dir = tempDir();
  const tls = { certificate: join(dir, "cert.pem"), key: join(dir, "key.pem") };
  const request = "req -x509 -nodes -newkey rsa:2048 -subj /CN=127.0.0.1".split(" ");
  await run("openssl", [...request, "-keyout", tls.key, "-out", tls.certificate]);
  const { host, close } = await startRegistry({ tls });
  onTestFinished(close);
  const base = (await tempRegistry()).seedBase();

  const error = await failureOf(tempClient().publish(base, `${host}/fn`));
  expect(error.message).toContain(`The certificate of ${host} is not trusted`);
  expect(error.hint).toContain("NODE_EXTRA_CA_CERTS");
  const { digest } = await tempClient({ insecure: true }).publish(base, `${host}/fn`);
  const inspected = await run("skopeo", ["inspect", "--tls-verify=false", `docker://${host}/fn`]);
  expect(JSON.parse(inspected).Digest).toBe(digest);
});
