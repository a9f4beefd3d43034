import type { HeaderMap, HttpReply } from "../../runtime/http/message.ts";

/** What sets one Node server platform apart from another. */
export interface NodePlatform {
  name: string;
  shutdownTimeoutMs: number;
  scheme(headers: HeaderMap): string;
  /** Says so when the platform will not take a reply as the function meant it. */
  replyWarning?(request: HeaderMap, reply: HttpReply): string | undefined;
}
