import { forbidden, oneOf, required, valid, within } from "./rules.ts";

const isIsoDuration = (text) =>
  /^P(?=.)(\d+Y)?(\d+M)?(\d+W)?(\d+D)?(T(?=.)(\d+H)?(\d+M)?(\d+([.,]\d+)?S)?)?$/.test(text);
const isAbsoluteUrl = (text) => /^[a-z][a-z0-9+.-]*:\/\/[^/]/i.test(text);

export function defaultDestination(destination, { namespace }) {
  if (destination?.ref) destination.ref.namespace ||= namespace;
}

export function* destinationProblems(destination, path) {
  const { ref, uri } = destination ?? {};
  if (!ref && !uri) yield `expected at least one, got none: ${path}.ref, ${path}.uri`;
  if (ref) yield* required(ref, `${path}.ref`, "apiVersion", "kind", "name");
  if (ref && uri && isAbsoluteUrl(uri)) yield `Absolute URI is not allowed when Ref is present: ${path}.uri`;
  if (!ref && uri && !isAbsoluteUrl(uri)) yield `Relative URI is not allowed when Ref is absent: ${path}.uri`;
}

export function* deliveryProblems(delivery, path, enabled) {
  if (!delivery) return;
  if (delivery.deadLetterSink) yield* destinationProblems(delivery.deadLetterSink, `${path}.deadLetterSink`);
  yield* within(delivery.retry, `${path}.retry`, 0);
  yield* oneOf(delivery.backoffPolicy, `${path}.backoffPolicy`, ["linear", "exponential"]);
  yield* oneOf(delivery.format, `${path}.format`, ["json", "binary"]);
  for (const field of ["backoffDelay", "retryAfterMax"])
    yield* valid(delivery[field], `${path}.${field}`, isIsoDuration);
  yield* valid(delivery.timeout, `${path}.timeout`, (text) => isIsoDuration(text) && /[1-9]/.test(text));
  if (!enabled("delivery-retryafter")) yield* forbidden(delivery, path, "retryAfterMax");
}
