interface LayoutReference {
  path: string;
  tag: string | undefined;
}

export function namesLayout(text: string): boolean {
  return text.startsWith("oci:");
}

/** Reads `oci:PATH[:TAG]` as skopeo does: the path ends at its first colon, a drive letter's apart. */
export function parseLayoutReference(text: string): LayoutReference | undefined {
  const [, path, tag] = /^oci:((?:[A-Za-z]:(?=[\\/]))?[^:\0]+)(?::(.+))?$/s.exec(text) ?? [];
  return path ? { path, tag } : undefined;
}
