/** Undefined once the stream passes `maxBytes`. One growing buffer, since a list of tiny chunks costs far more. */
export async function readUpTo(
  stream: ReadableStream<Uint8Array>,
  maxBytes: number,
): Promise<Uint8Array | undefined> {
  const reader = stream.getReader();
  let bytes = new Uint8Array();
  let length = 0;
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const end = length + chunk.value.length;
    if (end > maxBytes) {
      reader.cancel().catch((): void => {});
      return undefined;
    }
    if (end > bytes.length) {
      const larger = new Uint8Array(Math.min(Math.max(end, length * 2), maxBytes));
      larger.set(bytes);
      bytes = larger;
    }
    bytes.set(chunk.value, length);
    length = end;
  }
  return length === bytes.length ? bytes : bytes.slice(0, length);
}
