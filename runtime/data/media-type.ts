interface MediaType {
  /** Lower case, without parameters. */
  essence: string;
  kind: "json" | "text" | "form" | "bytes";
  charset: string | undefined;
}

const PLAIN_JSON: MediaType = { essence: "application/json", kind: "json", charset: undefined };
const MAX_LENGTH = 65_536;
const PARAMETER = /;[ \t]*([^\s;="]+)[ \t]*=[ \t]*(?:"((?:[^"\\]|\\.)*)"|([^\s;]*))/g;

export function mediaType(contentType: string): MediaType {
  if (contentType === "application/json") return PLAIN_JSON;
  const end = contentType.indexOf(";");
  const essence = (end < 0 ? contentType : contentType.slice(0, end)).trim().toLowerCase();
  let charset: string | undefined;
  for (const [, name, quoted, bare] of contentType.matchAll(PARAMETER)) {
    if (name?.toLowerCase() === "charset") charset ??= (quoted ?? bare)?.toLowerCase() || undefined;
  }
  return { essence, kind: kindOf(essence), charset };
}

function kindOf(essence: string): MediaType["kind"] {
  if (essence.endsWith("/json") || essence.endsWith("+json")) return "json";
  if (essence.startsWith("text/") || essence.endsWith("/xml") || essence.endsWith("+xml")) return "text";
  return essence === "application/x-www-form-urlencoded" ? "form" : "bytes";
}

export function isMediaType(text: string): boolean {
  // No header could carry a longer one, and megabytes in quotes would overflow PARAMETER's stack.
  if (text.length > MAX_LENGTH) return false;
  return /^[\w!#$%&'*+.^`|~-]+\/[\w!#$%&'*+.^`|~-]+ *(?:;[ -~]*)?$/.test(text);
}

/** Everything that we write is UTF-8, whatever the event that it came from declared. */
export function asUtf8(contentType: string): string {
  return contentType.replace(PARAMETER, (parameter: string, name: string) =>
    name.toLowerCase() === "charset" ? "; charset=utf-8" : parameter,
  );
}

/** True for the content types of structured and batch mode. */
export function isEventFormat(contentType: string | undefined): contentType is string {
  return (
    contentType !== undefined &&
    contentType !== "application/json" &&
    /^application\/cloudevents/i.test(contentType)
  );
}
