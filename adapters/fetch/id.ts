/** Stands for runtime/event/id.ts in a web build. That one opens a file, for which Deno would ask leave. */
export function newId(): string {
  return crypto.randomUUID();
}
