import type { App } from "../../runtime/app.ts";
import type { HeaderMap, HttpReply } from "../../runtime/http/message.ts";
import type { LogRecord } from "../../runtime/log.ts";

/** What sets one Node server platform apart from another. */
export interface NodePlatform {
  name: string;
  shutdownTimeoutMs: number;
  scheme(headers: HeaderMap): string;
  /** Says so when the platform will not take a reply as the function meant it. */
  replyWarning?(request: HeaderMap, reply: HttpReply): string | undefined;
  /** `func run`, which announces the start and the stop itself. */
  supervisor?: {
    listening(app: App, url: string): void;
    logged(record: LogRecord): void;
  };
}
