import { isMap } from "../../runtime/is-map.ts";

export type JsonObject = Record<string, unknown>;

/** Never throws, because a SyntaxError quotes the text, which may hold a secret. */
export function parseObject(json: Buffer | string): JsonObject | undefined {
  try {
    const value: unknown = JSON.parse(json.toString().replace(/^\uFEFF/, ""));
    return isMap(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

/** The value if it is a string that is not empty. */
export function textOf(value: unknown): string | undefined {
  return typeof value === "string" && value !== "" ? value : undefined;
}
