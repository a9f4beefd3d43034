import { type Origin, origin } from "./origin.ts";
import { install } from "./source.ts";

/** A bundle calls this before any of the project's modules run. */
export function useOrigin(given: Origin): void {
  Object.assign(origin, given);
  install();
}
