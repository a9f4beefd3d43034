import { readFile } from "node:fs/promises";
import type { IncomingMessage, ServerResponse } from "node:http";
import { join } from "node:path";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { type Context, Hono } from "hono";
import { bodyLimit } from "hono/body-limit";
import { secureHeaders } from "hono/secure-headers";
import { streamSSE } from "hono/streaming";
import * as z from "zod";
import { OWN_ROOT } from "../../bundle/own-files.ts";
import { streamUpdates } from "./live.ts";
import type { Session } from "./session.ts";

const MAX_BYTES = 16 * 1024 * 1024;
const FILES = [
  ["/", "index.html", "text/html"],
  ["/page.js", "page.js", "text/javascript"],
  ["/page.css", "page.css", "text/css"],
  ["/icon.svg", "icon.svg", "image/svg+xml"],
] as const;

const Send = z.object({
  to: z.string(),
  headers: z.record(z.string().regex(/^(content-type|ce-[a-z0-9]+)$/), z.string().regex(/^[ -~]*$/)),
  body: z.string(),
});
const Replay = z.object({ id: z.int() });

const app = new Hono<{ Bindings: { session: Session } }>({ strict: false }).basePath("/q/dev");
app.use(
  secureHeaders({
    strictTransportSecurity: false,
    xFrameOptions: "DENY",
    contentSecurityPolicy: {
      defaultSrc: ["'none'"],
      scriptSrc: ["'self'"],
      styleSrc: ["'self'"],
      imgSrc: ["'self'"],
      connectSrc: ["'self'"],
      baseUri: ["'none'"],
      formAction: ["'none'"],
      frameAncestors: ["'none'"],
      requireTrustedTypesFor: ["'script'"],
    },
  }),
  bodyLimit({ maxSize: MAX_BYTES, onError: (c) => c.json({ problem: "The message is over 16 MiB." }, 413) }),
);
for (const [path, file, type] of FILES) {
  app.get(path, async (c) => {
    const text = await readFile(join(OWN_ROOT, "func-cli/dev/ui/page", file), "utf8");
    return c.body(text, 200, { "content-type": `${type}; charset=utf-8`, "cache-control": "no-store" });
  });
}
app.get("/live", (c) =>
  // hono answers a HEAD with this route too, and would never end the stream that it drops.
  c.req.method === "HEAD" ? c.body(null) : streamSSE(c, (stream) => streamUpdates(c.env.session, stream)),
);
app.post("/send", (c) => command(c, Send, ({ to, ...message }) => c.env.session.mesh.send(to, message)));
app.post("/replay", (c) => command(c, Replay, ({ id }) => c.env.session.mesh.replay(id)));
app.onError((error, c) => c.json({ problem: error.message }, 500));

/** Only JSON is taken, which no other site's page can post without asking first. */
async function command<T>(
  c: Context,
  schema: z.ZodType<T>,
  run: (input: T) => Promise<object>,
): Promise<Response> {
  if (c.req.header("content-type") !== "application/json") {
    return c.json({ problem: "The Content-Type must be application/json." }, 415);
  }
  const input = schema.safeParse(await c.req.json().catch((): undefined => undefined));
  return input.success
    ? c.json(await run(input.data))
    : c.json({ problem: z.prettifyError(input.error) }, 400);
}

export async function serve(
  session: Session,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const { method = "GET", url } = request;
  if (!["GET", "HEAD", "POST"].includes(method)) {
    response.writeHead(405, { allow: "GET, HEAD, POST" }).end();
    return;
  }
  const headers = Object.entries(request.headers).filter(([name]) => !name.startsWith(":"));
  const body = method === "POST" ? Readable.toWeb(request) : null;
  const init = { method, headers, body, duplex: "half" } as RequestInit;
  const reply = await app.fetch(new Request(`http://localhost${url}`, init), { session });
  response.writeHead(reply.status, Object.fromEntries(reply.headers));
  if (reply.body) await pipeline(Readable.fromWeb(reply.body), response);
  else response.end();
}
