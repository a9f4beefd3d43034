import { startFunc } from "../../support/cli.ts";
import { type Files, writeFiles } from "../../support/temp.ts";

/** A `func run` that serves. */
export async function startRun(cwd: string, args: string[] = [], env: Record<string, string> = {}) {
  const running = startFunc(["run", "--address", "127.0.0.1:0", ...args], { cwd, env });
  const [url] = await running.printed(/^http:\S+$/m);
  const call = (path = "") => fetch(url + path, { method: "POST" });
  const text = async (path = "") => (await call(path)).text();
  return { ...running, url, call, text, save: (files: Files) => writeFiles(cwd, files) };
}

export const answering = (expression: string, before = "") =>
  `import { Funq } from "funqy";\n${before}\nexport const main = Funq(async (_, context) => ${expression});\n`;

export const SOON = { timeout: 15_000, interval: 10 };
