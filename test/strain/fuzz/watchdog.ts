import { Worker } from "node:worker_threads";

const HANG_SECONDS = 15;

/** A thread of its own, since a parser that hangs never gives the main one back. */
const WATCHER = `
const { workerData: { state, text, file } } = require("node:worker_threads");
const seconds = () => { const { user, system } = process.cpuUsage(); return (user + system) / 1e6; };
let number, since;
setInterval(() => {
  if (Atomics.load(state, 0) !== number) [number, since] = [Atomics.load(state, 0), seconds()];
  if (seconds() - since < ${HANG_SECONDS}) return;
  const input = Buffer.from(text).toString("utf16le", 0, state[1]);
  const fault = { problem: "hung for ${HANG_SECONDS} s of CPU time", number: Math.abs(number), input };
  require("node:fs").appendFileSync(file, JSON.stringify({ fault }) + "\\n");
  process.kill(process.pid, "SIGKILL");
}, 250);`;

/** Gives the function to call before each input. A hang is appended to `file`, and ends the process. */
export function startWatchdog(file: string): (number: number, input: string) => void {
  const state = new Int32Array(new SharedArrayBuffer(8));
  const text = new SharedArrayBuffer(2 ** 20);
  const bytes = Buffer.from(text);
  new Worker(WATCHER, { eval: true, workerData: { state, text, file } }).unref();
  return (number, input) => {
    state[1] = bytes.write(input, "utf16le");
    Atomics.store(state, 0, number);
  };
}
