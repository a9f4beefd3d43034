import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Funq } from "../../runtime/index.ts";
import { serve } from "../support/app.ts";
import { recordingSink } from "../support/peers.ts";
import { tempDir } from "../support/temp.ts";

test("an https sink is trusted through K_CA_CERTS, and only so", async () => {
  const cwd = tempDir();
  const request =
    "req -x509 -newkey rsa:2048 -nodes -keyout key -out cert -subj /CN=sink -addext subjectAltName=IP:127.0.0.1";
  execFileSync("openssl", request.split(" "), { cwd, stdio: "ignore" });
  const [key, cert] = ["key", "cert"].map((name) => readFileSync(join(cwd, name), "utf8"));
  const sink = await recordingSink(undefined, { key, cert });
  const fn = Funq((_, { emit }) => emit({ type: "t" }));
  const untrusting = serve({ fn }, { env: { K_SINK: sink.url } });
  const trusting = serve({ fn }, { env: { K_SINK: sink.url, K_CA_CERTS: cert! } });

  expect([(await untrusting.call("fn")).status, (await trusting.call("fn")).status]).toEqual([500, 204]);
  expect(untrusting.errors()).toEqual([expect.stringContaining("K_CA_CERTS")]);
  expect(sink.requests).toHaveLength(1);
});
