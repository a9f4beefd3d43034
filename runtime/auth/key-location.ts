import { decodeText } from "../data/text.ts";
import { urlOf } from "../url.ts";
import { BadKeys } from "./key-text.ts";

/** The location is right as far as anyone can tell, and may answer later. */
export class KeysOutOfReach extends BadKeys {}

const TIMEOUT_MS = 5000;
const MAX_BYTES = 1024 * 1024;

/** No message repeats the location: a URL may hold a password, and a key may be pasted there by mistake. */
export async function readLocation(location: string): Promise<string> {
  const bytes = /^https?:\/\//i.test(location) ? await download(location) : await readFile(location);
  try {
    return decodeText(bytes, undefined);
  } catch {
    throw new BadKeys("holds bytes that are not text. Convert a DER key or a key store to PEM");
  }
}

async function readFile(location: string): Promise<Uint8Array> {
  const fs = globalThis.process?.getBuiltinModule?.("node:fs/promises");
  if (!fs) throw new BadKeys("names a file, and this platform has none. Give a URL");
  try {
    const path = location.startsWith("file://") ? new URL(location) : location.replace(/^file:/, "");
    const stats = await fs.stat(path);
    if (stats.isFile() && stats.size <= MAX_BYTES) return await fs.readFile(path);
  } catch (error) {
    throw new BadKeys(`names a file that cannot be read (${Object(error).code})`);
  }
  throw new BadKeys("names something that is not a file of at most 1 MiB");
}

async function download(location: string): Promise<Uint8Array> {
  const url = urlOf(location);
  if (!url || url.username || url.password) throw new BadKeys("is not a valid URL without a login");
  try {
    // A redirect could lead from https to http, or to a host that nobody chose to trust.
    const response = await fetch(url, { redirect: "manual", signal: AbortSignal.timeout(TIMEOUT_MS) });
    if (response.status === 200) return await bodyOf(response);
    await response.body?.cancel();
    const mayPass = response.status >= 500 || response.status === 408 || response.status === 429;
    throw new (mayPass ? KeysOutOfReach : BadKeys)(`names a server that answered ${response.status}`);
  } catch (error) {
    if (error instanceof BadKeys) throw error;
    const { cause, name } = Object(error);
    throw new KeysOutOfReach(`names a server that did not answer (${cause?.code ?? name})`);
  }
}

async function bodyOf({ body }: Response): Promise<Uint8Array> {
  const bytes = new Uint8Array(MAX_BYTES);
  let length = 0;
  for await (const chunk of body ?? []) {
    if (length + chunk.length > MAX_BYTES) throw new BadKeys("names a document of more than 1 MiB");
    bytes.set(chunk, length);
    length += chunk.length;
  }
  return bytes.subarray(0, length);
}
