import { expect, onTestFinished, test, vi } from "vitest";
import { blobOf, OCI } from "../../../func-cli/registry/oci.ts";
import { PushProgress } from "../../../func-cli/registry/progress.ts";
import { stderrReporter } from "../../../func-cli/reporter.ts";

/** What is written while 100 MB go up in 100 seconds, beside a blob that is mounted. */
async function written(isTTY: boolean) {
  vi.useFakeTimers();
  vi.stubEnv("TERM", "xterm");
  onTestFinished(() => void vi.useRealTimers().unstubAllEnvs());
  const parts: string[] = [];
  const reporter = stderrReporter(false, {
    isTTY,
    columns: 80,
    write: (text) => parts.push(String(text)) > 0,
  });
  const mounted = blobOf(OCI.layer, Buffer.alloc(9));
  const chunk = Buffer.alloc(1e6);
  async function* open() {
    for (let count = 0; count < 100; count++) yield chunk;
  }
  const large = { ...mounted, size: 1e8, open };
  const progress = new PushProgress([large, mounted], 3, reporter);
  progress.delivered(mounted, "mounted");
  for await (const _ of progress.watch(large).open()) vi.advanceTimersByTime(1000);
  reporter.warn("late");
  progress.stop();
  reporter.step(progress.summary());
  return parts.join("");
}

const SUMMARY = "Uploaded 1 blob (100.0 MB), 1 mounted, 3 already there.";

test("a log gets a few plain lines", async () => {
  const lines = [20, 40, 60, 80, 100].map((done) => `Uploading ${done}.0 MB of 100.0 MB (${done}%)`);
  expect(await written(false)).toBe([...lines, "Warning: late", SUMMARY, ""].join("\n"));
});

test("a terminal gets one live line, which leaves no trace", async () => {
  const text = await written(true);
  expect(text).toContain("\r\x1b[KUploading 37.0 MB of 100.0 MB (37%)\r");
  const visible = text.split("\n").map((line) => line.split("\r\x1b[K").at(-1));
  expect(visible).toEqual(["Warning: late", SUMMARY, ""]);
});
