import { once } from "node:events";
import { type AddressInfo, isIPv6, type Server } from "node:net";
import { CliError, codeOf, messageOf } from "../errors.ts";

export interface Address {
  host: string;
  port: number;
  /** Nobody asked for this port, so any free one may take its place. */
  givesWay?: boolean;
}

const LOOPBACK = "127.0.0.1";
const USUAL_PORT = 8080;
const INSPECTOR_PORT = 9229;

/** A port that the user names must be had. The usual one gives way to any free port. */
export function chooseAddress(given: string | undefined, env: NodeJS.ProcessEnv): Address {
  const { host, port } = parseAddress(given ?? "");
  if (port !== undefined) return { host, port };
  if (!env.PORT) return { host, port: USUAL_PORT, givesWay: true };
  if (isPort(env.PORT)) return { host, port: Number(env.PORT) };
  throw new CliError(`PORT must be a number up to 65535, not ${JSON.stringify(env.PORT)}.`, {
    hint: "Unset it, or pass --address HOST:PORT.",
  });
}

/** Reads `HOST:PORT`, `[IPV6]:PORT`, `:PORT` or `HOST`. A bare number is a port that lacks its colon. */
export function parseAddress(
  text: string,
  flag: string = "--address",
): { host: string; port: number | undefined } {
  const [matched, bracketed, name = "", digits] = /^(?:\[(.+)\]|([\w.-]*))(?::(\d+))?$/.exec(text) ?? [];
  const isHost = bracketed ? isIPv6(bracketed) : !/^\d+$/.test(name);
  if (matched === undefined || !isHost || (digits && !isPort(digits))) {
    throw new CliError(`${flag} must be HOST:PORT, not ${JSON.stringify(text)}.`, {
      hint: "For example 127.0.0.1:3000, or :3000.",
    });
  }
  return { host: bracketed || name || LOOPBACK, port: digits ? Number(digits) : undefined };
}

function isPort(text: string): boolean {
  return /^\d{1,5}$/.test(text) && Number(text) <= 65_535;
}

/** As with Node's own flag, a bare number is a port. */
export function inspectorAddress(given: string | true): Address {
  const text = given === true ? "" : given.replace(/^\d+$/, ":$&");
  const { host, port = INSPECTOR_PORT } = parseAddress(text, "--inspect");
  return { host, port };
}

/** The address for the project at `index`, when several share one flag. */
export function nthAddress(address: Address, index: number): Address {
  return { ...address, port: address.port && address.port + index };
}

/** Gives the HOST:PORT at which this machine reaches the server. */
export async function listenAt(
  server: Server,
  { host, port, givesWay }: Address,
  flag: string,
): Promise<string> {
  try {
    await once(server.listen({ host, port, backlog: 4096 }), "listening");
  } catch (cause) {
    const isInUse = codeOf(cause) === "EADDRINUSE";
    if (isInUse && givesWay) return listenAt(server, { host, port: 0 }, flag);
    throw new CliError(`Cannot listen on ${host}:${port}: ${isInUse ? "it is in use" : messageOf(cause)}.`, {
      hint: `Name another address with ${flag}.`,
      cause,
    });
  }
  const bound = server.address() as AddressInfo;
  if (bound.address === "::" || bound.address === "0.0.0.0") return `localhost:${bound.port}`;
  return `${isIPv6(bound.address) ? `[${bound.address}]` : bound.address}:${bound.port}`;
}
