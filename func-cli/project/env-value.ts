export type Store = "secret" | "configMap";

/** Where a variable of `run.envs` gets its value. A store with no `key` gives all of its keys. */
export type EnvValue =
  | { from: "text"; text: string }
  | { from: "env"; variable: string }
  | { from: Store; name: string; key?: string };

/** Files from 2021 have a dot for the colon. */
const LOCAL_VARIABLE = /^\{\{\s*env[:.](\w+)\s*\}\}$/;
const STORE = /^\{\{\s*(secret|configMap):([a-z0-9](?:[-.a-z0-9]*[a-z0-9])?)(?::([-.\w]+))?\s*\}\}$/;

/** Gives `undefined` for a value that starts like a template and is none. */
export function parseEnvValue(text: string): EnvValue | undefined {
  if (!text.startsWith("{{")) return { from: "text", text };
  const variable = LOCAL_VARIABLE.exec(text)?.[1];
  if (variable) return { from: "env", variable };
  const [, store, name, key] = STORE.exec(text) ?? [];
  return name ? { from: store as Store, name, key } : undefined;
}
