import { quote, StartError } from "../errors.ts";
import type { Service } from "./types.ts";

export function checkService(service: Service<unknown>): void {
  if (typeof Object(service).make !== "function") throw new TypeError("Expected what service() returned.");
}

export function notExported(service: Service<unknown>): never {
  checkService(service);
  throw new StartError(`The service ${quote(service.name)} was not made. Export it from the entry module.`);
}
