import type { App } from "../../runtime/app.ts";
import type { HttpCall, HttpReply } from "../../runtime/http/message.ts";
import { type Answer, encodeAnswer, lowerCased } from "./answer.ts";
import { queryOf } from "./context.ts";
import { pinoLog } from "./log.ts";
import type { HealthCheck } from "./module.ts";

/** Longer than a probe waits. A check that never answers would hold up shutdown. */
const TIME_LIMIT_MS = 10_000;

/** The part of Fastify's reply that a health check has use for. */
class CheckReply {
  statusCode: number = 200;
  readonly #headers: Answer["headers"] = {};
  readonly #onSend: (answer: Answer) => void;

  constructor(onSend: (answer: Answer) => void) {
    this.#onSend = onSend;
  }

  code(status: number): this {
    this.statusCode = status;
    return this;
  }

  status(status: number): this {
    return this.code(status);
  }

  headers(headers: object): this {
    Object.assign(this.#headers, lowerCased(headers));
    return this;
  }

  header(name: string, value: unknown): this {
    return this.headers({ [name]: value });
  }

  type(contentType: string): this {
    return this.header("content-type", contentType);
  }

  send(body?: unknown): this {
    this.#onSend({ status: Number(this.statusCode), headers: this.#headers, body });
    return this;
  }
}

/** A check answers by what it returns, or through `reply.send`, perhaps later. */
export async function runCheck(
  check: HealthCheck,
  { request, target }: HttpCall,
  app: App,
): Promise<HttpReply> {
  const { method, headers } = request;
  const log = pinoLog(app.log, app.settings.logLevel);
  let timer: ReturnType<typeof setTimeout> | undefined;
  try {
    const answer = await new Promise<Answer>((resolve, reject) => {
      timer = setTimeout(() => reject(new Error(`No answer in ${TIME_LIMIT_MS} ms.`)), TIME_LIMIT_MS);
      const reply = new CheckReply(resolve);
      const returned = check({ method, headers, url: target, query: queryOf(target), log }, reply);
      if (returned === undefined) return;
      Promise.resolve(returned).then((body) => {
        if (body instanceof Error) reject(body);
        else if (body !== reply) reply.send(body);
      }, reject);
    });
    if (answer.body instanceof Error) throw answer.body;
    return encodeAnswer(answer);
  } catch (error) {
    app.log.error("A health check failed", { error, path: target });
    const { statusCode } = Object(error);
    const status = Number.isInteger(statusCode) && statusCode >= 400 && statusCode <= 599 ? statusCode : 500;
    return encodeAnswer({ status, headers: {}, body: "The check failed. The log has the cause." });
  } finally {
    clearTimeout(timer);
  }
}
