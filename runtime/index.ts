export type { Context, HttpRequest, Platform } from "./call/context.ts";
export { InvalidInput, RetryLater } from "./errors.ts";
export { type CloudEvent, cloudEvent, type EventInit, type ReplyEvent } from "./event/cloud-event.ts";
export { Funq, type FunqOptions } from "./functions/funq.ts";
export { onStart, onStop } from "./functions/hooks.ts";
export type { Log } from "./log.ts";
