import { codeOf } from "./errors.ts";

export function isAlive(pid: number): boolean {
  try {
    return pid > 0 && process.kill(pid, 0);
  } catch (error) {
    // It is there, and another user's.
    return codeOf(error) === "EPERM";
  }
}
