import { expect, onTestFinished, test, vi } from "vitest";
import { findDeployed } from "../../func-cli/operate/deployed.ts";
import { followLogs, showLogs } from "../../func-cli/operate/logs/read.ts";
import { startSite } from "../func-cli/operate/site.ts";

const ago = (seconds) => ({ time: new Date(Date.now() - seconds * 1000) });
const soon = (check) => vi.waitFor(check, { timeout: 10_000, interval: 10 });

async function logSite(deployer = "knative") {
  const site = await startSite();
  const yaml = `name: pay\ndeployer: ${deployer}`;
  await site.deploy(yaml);
  const lines: string[] = [];
  const stop = new AbortController();
  onTestFinished(() => stop.abort());
  const show = ({ text }) => void lines.push(text);
  const options = { sinceSeconds: 60, reporter: site.reporter, signal: stop.signal, show, pollMs: 20 };
  return {
    ...site,
    lines,
    stop,
    read: async (how) => how(await findDeployed(site.at("pay")), options),
    write: (pod, text, when?) => site.server.appendLog("default", pod, text, when),
    async redeploy() {
      const known = site.pods();
      await site.deploy(yaml, { image: "registry.test/pay:2" });
      return site.pods().find((pod) => !known.includes(pod));
    },
  };
}

test("the function's pods are merged in order of time, from --since on", async () => {
  const { pods, redeploy, deploy, write, read, lines } = await logSite();
  const [first, second] = [pods()[0], await redeploy()];
  await deploy("name: pay-two");
  write(
    pods().find((pod) => pod.startsWith("pay-two")),
    "another function",
  );
  write(first, "too old", ago(90));
  write(first, "one", ago(30));
  write(second, "two", ago(20));
  write(first, "three", ago(10));
  await read(showLogs);
  expect(lines).toEqual(["one", "two", "three"]);
});

test.each(["knative", "raw"])(
  "following %s survives dropped streams and finds new pods",
  async (deployer) => {
    const { server, pods, redeploy, write, read, lines, stop } = await logSite(deployer);
    const [pod] = pods();
    const instant = ago(0);
    write(pod, "same", instant);
    const following = read(followLogs);
    await soon(() => expect(lines).toEqual(["same"]));
    for (const count of [2, 3]) {
      server.dropWatches();
      write(pod, "same", instant);
      await soon(() => expect(lines).toHaveLength(count));
    }
    write(await redeploy(), "from the new pod");
    await soon(() => expect(lines).toEqual(["same", "same", "same", "from the new pod"]));
    stop.abort();
    await following;
  },
);

test("a restarted container's last words are shown", async () => {
  const { server, pods, write, read, lines } = await logSite();
  const [pod] = pods();
  const status = {
    name: "user-container",
    restartCount: 1,
    state: { running: {} },
    lastState: { terminated: { exitCode: 1 } },
  };
  server.setStatus("v1", "Pod", "default", pod, { containerStatuses: [status] });
  write(pod, "out of memory", { ...ago(5), previous: true });
  write(pod, "started");
  await read(showLogs);
  expect(lines).toEqual(["out of memory", "started"]);
});

test("no pods is explained, and a refusal ends following", async () => {
  const { server, read, reporter } = await logSite();
  const restore = server.intercept(({ path }) =>
    path.endsWith("/pods") ? { status: 200, body: { items: [] } } : undefined,
  );
  await read(showLogs);
  const following = read(followLogs);
  await soon(() =>
    expect(reporter.steps).toEqual([
      expect.stringMatching(/scaled to zero.*-f/),
      expect.stringMatching(/scaled to zero.*Waiting/),
    ]),
  );
  server.intercept(({ path }) => (path.endsWith("/log") ? { status: 403, body: {} } : undefined));
  restore();
  await expect(following).rejects.toThrow(/Cannot read the log of Pod/);
});
