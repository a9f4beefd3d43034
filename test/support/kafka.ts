import { execFile, spawn } from "node:child_process";
import { promisify } from "node:util";

/** librdkafka's mock cluster, which speaks the real protocol on a loopback port. */
export async function startKafka() {
  // With a mock cluster, kcat ignores the address that it insists on.
  const args = ["-P", "-b", "127.0.0.1:1", "-X", "test.mock.num.brokers=1", "-t", "unused", "-d", "mock"];
  const cluster = spawn("kcat", args, { stdio: ["pipe", "ignore", "pipe"] });
  let log = "";
  const bootstrap = await new Promise<string>((resolve, reject) => {
    cluster.on("error", reject).on("exit", () => reject(new Error(`kcat ended: ${log}`)));
    cluster.stderr.on("data", (chunk) => {
      log += chunk;
      const address = /(?:bootstrap\.servers=|replaced with )(127\.0\.0\.1:\d+)\s/.exec(log)?.[1];
      if (address) resolve(address);
    });
  });
  const kcat = (flags: string[], input = "") => {
    const running = promisify(execFile)("kcat", ["-b", bootstrap, ...flags], { timeout: 20_000 });
    running.child.stdin?.on("error", () => {}).end(input);
    return running;
  };
  return {
    bootstrap,
    /** One record for each line, in partition 0 unless the flags say otherwise. */
    produce: (topic: string, lines: string[], flags: string[] = []) =>
      kcat(["-P", "-t", topic, "-p", "0", ...flags], `${lines.join("\n")}\n`),
    stop: () => void cluster.kill(),
  };
}
