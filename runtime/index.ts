export type { Context, HttpRequest, Platform } from "./call/context.ts";
export type { Problem } from "./call/problem.ts";
export { InvalidInput, RetryLater } from "./errors.ts";
export { type CloudEvent, cloudEvent, type EventInit, type ReplyEvent } from "./event/cloud-event.ts";
export { Funq, type FunqOptions } from "./functions/funq.ts";
export { type Hook, onError, onStart, onStop } from "./functions/hooks.ts";
export type { Log } from "./log.ts";
export {
  type HealthCheck,
  type HealthResult,
  livenessCheck,
  readinessCheck,
  startupCheck,
} from "./services/health-checks.ts";
export { inject } from "./services/inject.ts";
export { service } from "./services/service.ts";
export type { Service, Use } from "./services/types.ts";
