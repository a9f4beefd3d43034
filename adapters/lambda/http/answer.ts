import type { App } from "../../../runtime/app.ts";
import { problem } from "../../../runtime/call/problem.ts";
import { encodeFailure } from "../../../runtime/http/encode.ts";
import { httpHandler } from "../../../runtime/http/handler.ts";
import type { HttpHandler, HttpReply } from "../../../runtime/http/message.ts";
import { collectBody, httpCall, isStreamed, ofDeclaredLength } from "../../hosted/index.ts";
import { type Invocation, OUT_OF_TIME } from "../invocation.ts";
import { type HttpEvent, requestOf } from "./request.ts";
import { type HttpResult, resultOf } from "./result.ts";

const LAMBDA_LIMIT = 6 * 2 ** 20;
const ALB_LIMIT = 2 ** 20;

/** Answers HTTP events. Every failure is an HTTP answer, since AWS would make a bare 502 of a throw. */
export class HttpAnswers {
  readonly #app: App;
  readonly #handle: HttpHandler;

  constructor(app: App) {
    this.#app = app;
    this.#handle = httpHandler(app);
  }

  /** The reply, whose body may be still to come. */
  async reply(event: HttpEvent, invocation: Invocation): Promise<HttpReply> {
    const call = httpCall(this.#app, { ...requestOf(event), ...invocation.caller() });
    const handling = this.#handle(call).catch((error: unknown) => this.#unsent(error));
    const reply = await invocation.inTime(handling, () => this.#late());
    return isStreamed(reply.body) ? { ...reply, body: ofDeclaredLength(reply.body, reply.headers) } : reply;
  }

  async buffered(event: HttpEvent, invocation: Invocation): Promise<HttpResult> {
    const reply = await this.reply(event, invocation);
    const refusal = (failure: HttpReply): HttpResult => resultOf(failure, failure.body as string, event);
    try {
      return await invocation.inTime(wholeResult(reply, event, invocation), () => refusal(this.#late()));
    } catch (error) {
      const failure = invocation.isLate ? this.#late() : this.#unsent(error);
      invocation.abort();
      return refusal(failure);
    }
  }

  #late(): HttpReply {
    this.#app.log.error(OUT_OF_TIME);
    return encodeFailure({ problem: problem(503, OUT_OF_TIME), retryAfter: 1 });
  }

  #unsent(error: unknown): HttpReply {
    this.#app.log.error("The answer could not be sent", { error });
    return encodeFailure({ problem: problem(500, "The answer could not be sent. The log has the cause.") });
  }
}

async function wholeResult(reply: HttpReply, event: HttpEvent, invocation: Invocation): Promise<HttpResult> {
  const limit = event.requestContext.elb ? ALB_LIMIT : LAMBDA_LIMIT;
  const body = isStreamed(reply.body)
    ? await collectBody(invocation.untilLate(reply.body), limit)
    : (reply.body ?? "");
  const result = resultOf(reply, body, event);
  // The limit is on the result as JSON, where one character takes at most six bytes.
  if (result.body.length > limit / 8 && Buffer.byteLength(JSON.stringify(result)) > limit) {
    throw new RangeError(`The answer exceeds the platform's ${limit} bytes.`);
  }
  return result;
}
