/** Through UTF-8 first, since `encodeURIComponent` throws at half a surrogate pair. */
export function percentEncode(text: string): string {
  return encodeURIComponent(Buffer.from(text).toString());
}
