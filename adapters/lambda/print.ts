const STDOUT = 1;
const LONGEST_WAIT_MS = 2000;

/**
 * Returns once the line is written. Lambda freezes the process as soon as it has the answer, so a
 * line that `process.stdout` had queued would appear in a later invocation, or never.
 */
export function printNow(line: string): void {
  const { writeSync } = process.getBuiltinModule("node:fs");
  const bytes = Buffer.from(`${line}\n`);
  for (let written = 0, waited = 0; written < bytes.length && waited < LONGEST_WAIT_MS; ) {
    try {
      written += writeSync(STDOUT, bytes, written);
    } catch (error) {
      // Only a full pipe is worth waiting for. A reader that has gone is no reason to fail a call.
      if ((error as NodeJS.ErrnoException).code !== "EAGAIN") return;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
      waited++;
    }
  }
}
