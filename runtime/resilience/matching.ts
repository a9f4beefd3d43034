import { isInvalidInput, Refusal } from "../errors.ts";

/** Classes, or the names of classes or errors. Config can only give names. */
export type ErrorList = readonly ((abstract new (...args: never[]) => unknown) | string)[];

/** The same call would be turned down again, and that says nothing of a service's health. */
export function isCallersFault(error: unknown): boolean {
  return isInvalidInput(error) || error instanceof Refusal;
}

/** `except` wins. With no `on`, every error counts but the caller's own fault. */
export function counts(error: unknown, on: ErrorList | undefined, except: ErrorList = []): boolean {
  return !isListed(error, except) && (on ? isListed(error, on) : !isCallersFault(error));
}

function isListed(error: unknown, list: ErrorList): boolean {
  return list.some((each) => (typeof each === "string" ? isNamed(error, each) : error instanceof each));
}

function isNamed(error: unknown, name: string): boolean {
  for (let at = Object(error); at; at = Object.getPrototypeOf(at))
    if (at.constructor?.name === name) return true;
  return Object(error).name === name;
}
