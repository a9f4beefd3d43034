import { expect, test } from "vitest";
import { parse } from "yaml";
import { expectShortFailure, recordingServer } from "../func-cli/commands/fixtures.ts";
import { startSite } from "../func-cli/operate/site.ts";
import { func, startFunc } from "../support/cli.ts";
import { SERVING } from "../support/kube/samples.ts";
import { tempDir } from "../support/temp.ts";

test("deploy, canary, traffic, rollback and deploy again", async () => {
  const { server } = await startSite({ namespaces: ["default", "shop"] });
  const options = { cwd: tempDir({ "func.yaml": "name: pay\nnamespace: shop\n" }), env: server.env };
  const image = (digit) => ["-i", `registry.test/pay@sha256:${digit.repeat(64)}`];
  async function sharesAfter(...args) {
    const { code, stderr } = await func(args, options);
    expect(code, stderr).toBe(0);
    const { traffic } = server.get(SERVING, "Service", "shop", "pay").status;
    return traffic.map(({ revisionName, percent }) => `${revisionName}=${percent}`).join(" ");
  }
  expect(await sharesAfter("deploy", ...image("1"))).toBe("pay-00001=100");
  expect(await sharesAfter("deploy", ...image("2"), "--traffic", "10")).toBe("pay-00002=10 pay-00001=90");
  expect(await sharesAfter("traffic", "latest=60", "pay-00001=40")).toBe("pay-00002=60 pay-00001=40");
  expect(await sharesAfter("rollback")).toBe("pay-00001=100");
  expect(await sharesAfter("deploy", ...image("3"))).toBe("pay-00003=100");
});

test("the commands work by name outside a project", async () => {
  const { url, calls } = await recordingServer();
  const { server, deploy, pods } = await startSite({
    runRevision: async () => ({ url, logs: "hello\x1b[2J\n" }),
  });
  await deploy("name: pay");
  await expect.poll(pods).toHaveLength(1);
  await server.settled();
  const cwd = tempDir();
  const run = (...args) => func([...args, "--kubeconfig", server.kubeconfig], { cwd });

  const [described, listed, traffic, invoked, unnamed, unasked] = await Promise.all([
    run("info", "pay", "-o", "yaml"),
    run("ls", "-A", "-o", "json"),
    run("traffic", "pay"),
    run("invoke", "charge", "--name", "pay", "--data", "7"),
    run("describe"),
    run("delete", "pay", "--confirm"),
  ]);
  expect(parse(described.stdout)).toMatchObject({ name: "pay", state: "ready", url });
  expect(JSON.parse(listed.stdout)).toMatchObject([{ name: "pay", namespace: "default" }]);
  expect(traffic.stdout).toMatch(/pay-00001 +100% \(latest\)/);
  expect([invoked.stdout, calls]).toMatchObject(["ok", [{ url: "/charge", body: Buffer.from("7") }]]);
  expectShortFailure(unnamed, /No function is named/);
  expectShortFailure(unasked, /--confirm needs a terminal/);

  const following = startFunc(["logs", "-f"], { cwd, env: { ...server.env, FUNC_NAME: "pay" } });
  await following.printed(/hello\\x1b\[2J/);
  following.child.stdout!.destroy();
  server.appendLog("default", pods()[0], "nobody reads this");
  expect(await following.ended).toMatchObject({ code: 0, stderr: "" });

  const { stdout } = await run("rm", "pay", "-o", "json");
  expect(JSON.parse(stdout).deleted).toEqual([{ kind: "Service", name: "pay" }]);
  expect(server.list(SERVING, "Service", "default")).toEqual([]);
});
