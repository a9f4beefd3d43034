import type { App } from "../../runtime/app.ts";
import type { HeaderMap, HttpReply } from "../../runtime/http/message.ts";

/** What sets one Node server platform apart from another. */
export interface NodePlatform {
  name: string;
  shutdownTimeoutMs: number;
  scheme(headers: HeaderMap): string;
  /** Says so when the platform will not take a reply as the function meant it. */
  replyWarning?(request: HeaderMap, reply: HttpReply): string | undefined;
  /** What to tell `func run` once the server listens. Only the platform that it runs has this. */
  report?(app: App, url: string): object;
}
