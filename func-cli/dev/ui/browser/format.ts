export function clock(time: number | string): string {
  return new Date(time).toLocaleTimeString("en-GB");
}

export function duration(ms: number): string {
  if (ms >= 1000) return `${(ms / 1000).toFixed(1)} s`;
  return `${ms < 10 ? Number(ms.toFixed(1)) : Math.round(ms)} ms`;
}

/** Indents JSON only if that changes nothing else, such as a number too long for a double. */
export function indented(text: string): string {
  try {
    const value: unknown = JSON.parse(text);
    return JSON.stringify(value) === text && text.length > 64 ? JSON.stringify(value, null, 2) : text;
  } catch {
    return text;
  }
}
