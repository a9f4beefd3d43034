import { shell } from "./package-shell.ts";

export const UPPERCASE_ANSWER =
  '{"input":"Knative Events","operation":null,"output":"KNATIVE EVENTS","error":null}';

const HEADERS = [
  "content-type: application/json",
  "ce-specversion: 1.0",
  "ce-source: curl",
  "ce-type: knative-events-binding",
  "Ce-id: 342342-88ddd03432",
];

/** Sends the uppercase example its event with curl, and gives the answer's body. */
export function curlUppercase(url: string) {
  const headers = HEADERS.flatMap((header) => ["-H", header]);
  return shell("curl", ["-sS", "--max-time", "60", url, ...headers, "-d", '{"input":"Knative Events"}']);
}
