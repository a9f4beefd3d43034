import { createServer, isIPv6 } from "node:net";
import { CliError } from "../errors.ts";

interface Address {
  host: string;
  port: number;
}

const LOOPBACK = "127.0.0.1";
const USUAL_PORT = 8080;

/** A port that the user names must be had. The usual one gives way to any free port. */
export async function chooseAddress(given: string | undefined, env: NodeJS.ProcessEnv): Promise<Address> {
  const { host, port } = parseAddress(given ?? "");
  if (port !== undefined) return { host, port };
  if (!env.PORT) return { host, port: (await isFree(host, USUAL_PORT)) ? USUAL_PORT : 0 };
  if (isPort(env.PORT)) return { host, port: Number(env.PORT) };
  throw new CliError(`PORT must be a number up to 65535, not ${JSON.stringify(env.PORT)}.`, {
    hint: "Unset it, or pass --address HOST:PORT.",
  });
}

/** Reads `HOST:PORT`, `[IPV6]:PORT`, `:PORT` or `HOST`. A bare number is a port that lacks its colon. */
export function parseAddress(text: string): { host: string; port: number | undefined } {
  const [matched, bracketed, name = "", digits] = /^(?:\[(.+)\]|([\w.-]*))(?::(\d+))?$/.exec(text) ?? [];
  const isHost = bracketed ? isIPv6(bracketed) : !/^\d+$/.test(name);
  if (matched === undefined || !isHost || (digits && !isPort(digits))) {
    throw new CliError(`--address must be HOST:PORT, not ${JSON.stringify(text)}.`, {
      hint: "For example 127.0.0.1:3000, or :3000.",
    });
  }
  return { host: bracketed || name || LOOPBACK, port: digits ? Number(digits) : undefined };
}

function isPort(text: string): boolean {
  return /^\d{1,5}$/.test(text) && Number(text) <= 65_535;
}

function isFree(host: string, port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const probe = createServer().once("error", () => resolve(false));
    probe.listen(port, host, () => probe.close(() => resolve(true)));
  });
}
