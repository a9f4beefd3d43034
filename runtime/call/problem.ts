/** An error body, as RFC 9457 describes it. */
export interface Problem {
  status: number;
  title: string;
  detail: string;
  [member: string]: unknown;
}

const TITLES: Record<number, string> = {
  400: "Bad Request",
  401: "Unauthorized",
  403: "Forbidden",
  404: "Not Found",
  405: "Method Not Allowed",
  408: "Request Timeout",
  409: "Conflict",
  413: "Content Too Large",
  415: "Unsupported Media Type",
  422: "Unprocessable Content",
  429: "Too Many Requests",
  431: "Request Header Fields Too Large",
  500: "Internal Server Error",
  503: "Service Unavailable",
};

export function problem(status: number, detail: string, members?: Record<string, unknown>): Problem {
  return { status, title: TITLES[status] ?? "Error", detail, ...members };
}
