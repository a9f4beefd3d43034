const pool = new Uint8Array(16 * 256);
let used = pool.length;

const HEX = Array.from("0123456789abcdef", (digit) => digit.charCodeAt(0));
/** Where each byte's two digits go in a UUID. */
const PLACES = [0, 2, 4, 6, 9, 11, 14, 16, 19, 21, 24, 26, 28, 30, 32, 34];
const characters: number[] = Array(36).fill("-".charCodeAt(0));

/** A random UUID. Loading Node's crypto for `randomUUID` would add a twentieth to start-up. */
export function newId(): string {
  if (used === pool.length) {
    if (!fillFromKernel()) crypto.getRandomValues(pool);
    used = 0;
  }
  for (let index = 0; index < 16; index++) {
    const random = pool[used++] as number;
    // Two bytes give up bits for the version and the variant.
    const byte = index === 6 ? (random & 0x0f) | 0x40 : index === 8 ? (random & 0x3f) | 0x80 : random;
    const place = PLACES[index] as number;
    characters[place] = HEX[byte >> 4] as number;
    characters[place + 1] = HEX[byte & 0x0f] as number;
  }
  return String.fromCharCode(...characters);
}

let device: number | undefined;
let hasDevice = globalThis.process?.platform === "linux";

function fillFromKernel(): boolean {
  if (!hasDevice) return false;
  try {
    const fs = process.getBuiltinModule("node:fs");
    device ??= fs.openSync("/dev/urandom", "r");
    hasDevice = fs.readSync(device, pool) === pool.length;
  } catch {
    hasDevice = false;
  }
  return hasDevice;
}
