import { createServer } from "node:net";
import { CliError } from "../errors.ts";

interface Address {
  host: string;
  port: number;
}

const LOOPBACK = "127.0.0.1";
const USUAL_PORT = 8080;

/** A port that the user names must be had. The usual one gives way to any free port. */
export async function chooseAddress(given: string | undefined, env: NodeJS.ProcessEnv): Promise<Address> {
  const [matched, bracketed, name, digits] =
    /^(?:\[([\da-f:.]+)\]|([^\s:/[\]]*))(?::(\d{1,5}))?$/i.exec(given ?? "") ?? [];
  if (matched === undefined || Number(digits) > 65_535 || /^\d+$/.test(name ?? "")) {
    throw new CliError(`--address must be HOST:PORT, not ${JSON.stringify(given)}.`, {
      hint: "For example 127.0.0.1:3000, or :3000.",
    });
  }
  const host = bracketed || name || LOOPBACK;
  if (digits) return { host, port: Number(digits) };
  if (env.PORT && /^\d+$/.test(env.PORT)) return { host, port: Number(env.PORT) };
  return { host, port: (await isFree(host, USUAL_PORT)) ? USUAL_PORT : 0 };
}

function isFree(host: string, port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const probe = createServer().once("error", () => resolve(false));
    probe.listen(port, host, () => probe.close(() => resolve(true)));
  });
}
