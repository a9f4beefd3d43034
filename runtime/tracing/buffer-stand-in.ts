// As it loads, the SDK's Node build allocates a Buffer for its id generator, which we replace.
// A Fetch host may have no Buffer, so this stands in for that one call.
const host = globalThis as { Buffer?: unknown };
const STAND_IN = { allocUnsafe: (size: number): Uint8Array => new Uint8Array(size) };

host.Buffer ??= STAND_IN;

export function removeBufferStandIn(): void {
  if (host.Buffer === STAND_IN) delete host.Buffer;
}
