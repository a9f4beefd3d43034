import { expect, test, vi } from "vitest";
import { readHistory, setTraffic } from "../../func-cli/operate/release.ts";
import { targetFor } from "../../func-cli/operate/traffic.ts";
import { failureOf } from "../func-cli/cluster/strict-cluster.ts";
import { startSite } from "../func-cli/operate/site.ts";
import { SERVING } from "../support/kube/samples.ts";

test("routing succeeds beside a failed newest revision, and says why when it cannot", async () => {
  const runRevision = async ({ metadata }) =>
    metadata.name === "pay-00002" ? { reason: "ExitCode1", message: "no" } : {};
  const { server, reporter, deploy, at } = await startSite({ runRevision });
  await deploy("name: pay");
  await deploy("name: pay", { image: "registry.test/pay:2" });
  await vi.waitFor(async () => expect((await readHistory(at("pay"))).revisions).toHaveLength(2));
  const route = async (name, timeoutSeconds = 10) =>
    setTraffic(at("pay"), await readHistory(at("pay")), [targetFor(name, 100)], { timeoutSeconds, reporter });

  expect(await route("pay-00001")).toMatchObject([
    { percent: 0, state: "failed" },
    { percent: 100, followsLatest: false },
  ]);
  expect(await failureOf(route("pay-00009"))).toMatch(/cannot route.*RevisionMissing.*pay-00009/);
  server.setStatus(
    SERVING,
    "Service",
    "default",
    "pay",
    server.get(SERVING, "Service", "default", "pay").status,
  );
  expect(await failureOf(route("pay-00001", 0.2))).toMatch(/not routed after 0.2 s/);
});

test("the raw deployer is refused", async () => {
  const { deploy, at } = await startSite();
  await deploy("name: pay\ndeployer: raw");
  expect(await failureOf(readHistory(at("pay")))).toMatch(/raw deployer, which has no revisions.*--image/s);
});
