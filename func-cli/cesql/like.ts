import type { Budget } from "./budget.ts";

/** `%` is any run of characters and `_` is any one. A backslash escapes only those two. */
export function isLike(text: string, pattern: string, budget: Budget): boolean {
  const characters = [...text];
  const parts = pattern.match(/\\[%_]|./gsu) ?? [];
  let at = 0;
  let part = 0;
  // Only the latest % ever needs to take more, so there is no stack to backtrack through.
  let retryPart = -1;
  let retryAt = 0;
  while (at < characters.length) {
    budget.spend(1);
    const wanted = parts[part];
    if (wanted === "%") {
      retryPart = ++part;
      retryAt = at;
    } else if (wanted === "_" || unescaped(wanted) === characters[at]) {
      part++;
      at++;
    } else if (retryPart >= 0) {
      part = retryPart;
      at = ++retryAt;
    } else return false;
  }
  return parts.slice(part).every((rest) => rest === "%");
}

function unescaped(part: string | undefined): string | undefined {
  return part === "\\%" ? "%" : part === "\\_" ? "_" : part;
}
