import { setTimeout as sleep } from "node:timers/promises";
import { CliError, codeOf, messageOf } from "../errors.ts";
import type { Aws } from "./connect.ts";
import { explain, factsOf, ROLE_NOT_READY } from "./failure.ts";

const ROLE_LIMIT_SECONDS = 60;
const TRIES_AFTER_A_FAULT = 4;

interface RequestOptions {
  secrets?: string[];
  /** Never sent again after a fault, which leaves open whether it took effect. */
  atMostOnce?: boolean;
}

/** Sends one request, and again while Lambda's refusal is one that passes. */
export async function request<T>(
  aws: Aws,
  action: string,
  send: () => Promise<T>,
  options: RequestOptions = {},
): Promise<T> {
  const started = Date.now();
  let announced: string | undefined;
  for (let tries = 1; ; tries++) {
    try {
      return await send();
    } catch (error) {
      const wait = passingCause(error);
      const limit = Math.min(aws.timeoutSeconds, wait?.limitSeconds ?? Infinity) * 1000;
      const mayRepeat = wait || (isFault(error) && !options.atMostOnce && tries < TRIES_AFTER_A_FAULT);
      if (!mayRepeat || Date.now() - started >= limit) throw explain(action, error, options.secrets);
      if (wait && wait.what !== announced) aws.reporter.step(`Waiting for ${wait.what}`);
      announced = wait?.what;
      await pause(tries);
    }
  }
}

/** As `request`, with undefined for what does not exist. */
export function requestIfThere<T>(aws: Aws, action: string, send: () => Promise<T>): Promise<T | undefined> {
  return request(aws, action, () =>
    send().catch((error: unknown) => {
      if (factsOf(error).name === "ResourceNotFoundException") return undefined;
      throw error;
    }),
  );
}

/** Reads until `isBusy` no longer holds. */
export async function waitFor<T>(
  aws: Aws,
  what: string,
  read: () => Promise<T>,
  isBusy: (found: T) => boolean,
): Promise<T> {
  const deadline = Date.now() + aws.timeoutSeconds * 1000;
  try {
    for (let tries = 1; ; tries++) {
      const found = await read();
      if (!isBusy(found)) return found;
      if (Date.now() >= deadline) {
        throw new CliError(`Lambda is still working on ${what} after ${aws.timeoutSeconds} s.`, {
          hint: "Run it again to go on from here. func deploy takes a longer --timeout.",
        });
      }
      aws.reporter.live?.(`Waiting for ${what}`);
      await pause(tries);
    }
  } finally {
    aws.reporter.live?.("");
  }
}

export async function allPages<Page extends { NextMarker?: string }>(
  readPage: (marker: string | undefined) => Promise<Page | undefined>,
): Promise<Page[]> {
  const pages: Page[] = [];
  do {
    const page = await readPage(pages.at(-1)?.NextMarker);
    if (!page) break;
    pages.push(page);
  } while (pages.at(-1)?.NextMarker);
  return pages;
}

/** A few at a time, since Lambda allows an account about 15 of most requests a second. */
export async function inBatches<Item, Result>(
  items: Item[],
  work: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  for (let start = 0; start < items.length; start += 5)
    results.push(...(await Promise.all(items.slice(start, start + 5).map(work))));
  return results;
}

function passingCause(error: unknown): { what: string; limitSeconds?: number } | undefined {
  const { name, status } = factsOf(error);
  if (status === 429 || name === "ThrottlingException") return { what: "AWS's throttling to ease" };
  if (status === 400 && ROLE_NOT_READY.test(messageOf(error)))
    return { what: "IAM to make the role usable", limitSeconds: ROLE_LIMIT_SECONDS };
  const isBusy = name === "ResourceConflictException" && !/already exist/i.test(messageOf(error));
  return isBusy || name === "ResourceInUseException" ? { what: "another change to end" } : undefined;
}

function isFault(error: unknown): boolean {
  const { status = 0, isSkewed } = factsOf(error);
  return status >= 500 || isSkewed || /^(ECONNRESET|EPIPE|ETIMEDOUT|EAI_AGAIN)$/.test(codeOf(error) ?? "");
}

/** From about 40 ms up to 3 s, with jitter, so that deploys throttled together do not retry together. */
function pause(tries: number): Promise<void> {
  return sleep(Math.min(3000, 25 * 2 ** tries) * (0.5 + Math.random() / 2));
}
