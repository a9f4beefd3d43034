// One function for both runtimes. The header x-case picks what it does; by default it describes its call.
const { Readable } = require("node:stream");
const { CloudEvent } = require("cloudevents");
const { defaults } = require("faas-js-runtime");

const fail = (fields) => {
  throw Object.assign(new Error("no stock"), fields);
};
const event = (data, more) =>
  new CloudEvent({ id: "r1", source: "/stock", type: "stock.held", data, ...more });
const typed = (type, body) => ({ headers: { "Content-Type": type }, body });

const CASES = {
  nothing: () => undefined,
  null: () => null,
  zero: () => 0,
  false: () => false,
  "empty text": () => "",
  true: () => true,
  number: () => 7,
  text: () => "größer",
  object: () => ({ sku: "a", at: new Date(0) }),
  list: () => [1, "two"],
  buffer: () => Buffer.from([0, 255]),
  "status alone": () => ({ statusCode: 201 }),
  "status as text": () => ({ statusCode: "202", body: "queued" }),
  "headers alone": () => ({ headers: { "X-Stock": 3, "content-type": "text/html" } }),
  "text body": () => ({ body: "held" }),
  "object body": () => ({ statusCode: 404, body: { held: false } }),
  "null body": () => ({ body: null }),
  "empty body": () => ({ body: "" }),
  "number body": () => ({ body: 0 }),
  "body with 204": () => ({ statusCode: 204, body: "dropped" }),
  redirect: () => ({ statusCode: 302, headers: { Location: "/x", "Set-Cookie": ["a=1", "b=2"] }, body: "" }),
  html: () => typed("text/html", "<p>held</p>"),
  "object as text": () => typed("text/plain", { held: true }),
  "own JSON type": () => typed("application/hal+json", { held: true }),
  image: () => typed("image/png", Buffer.from([137, 80])),
  stream: () => typed("text/csv", Readable.from(["a,b\n", "1,2\n"])),
  event: () => event({ held: true }, { subject: "a", region: "eu" }),
  "text event": () => event("held", { datacontenttype: "text/plain" }),
  "binary event": () => event(Buffer.from([1, 2]), { datacontenttype: "image/png" }),
  "empty event": () => event(),
  "built event": (context) =>
    context.cloudEventResponse({ n: 1 }).id("r2").type("t").source("/s").version("1.0").response(),
  "error with a status": () => fail({ code: 451 }),
  "error with a status as text": () => fail({ code: "409" }),
  defaults: () => defaults,

  error: () => fail({}),
  "system error": () => fail({ code: "ENOENT" }),
  "buffer as text": () => typed("text/plain", Buffer.from("hi")),
  "object as html": () => typed("text/html", {}),
  headers: (context) => ({ seen: typeof context.headers }),
  log: ({ log }) => {
    log.info("LOG plain", { dropped: true });
    log.info("LOG %s has %d of %j, 100%%", "shop", 3, { a: 1 });
    log.warn({ sku: "a" }, "LOG fields %s", "too");
    log.error(new Error("LOG error"));
    log.child({ sku: "b" }).info({ msg: "LOG child" });
    log.debug("LOG hidden");
    log.info("LOG end");
  },
};

let isStarted = false;

function describeCall(context, input) {
  const { log: _log, headers, cloudevent, ...fields } = context;
  const isEvent = input instanceof CloudEvent;
  const shown = isEvent ? { ...input, time: input.time.slice(0, 4) } : input;
  return {
    seen: { ...fields, origin: headers.origin, isStarted, isEvent, isSame: input === cloudevent, shown },
  };
}

function readiness(request, reply) {
  const { mode } = request.query;
  if (mode === "later") setTimeout(() => reply.code(503).header("x-why", "db").send({ db: "down" }), 5);
  else if (mode === "throw") fail({});
  else if (mode === "async") return Promise.resolve({ db: "up" });
  else return "ready";
}
readiness.path = "/ready";

module.exports = {
  handle: async (context, input) => (CASES[context.headers["x-case"]] ?? describeCall)(context, input),
  async init() {
    await new Promise((resolve) => setTimeout(resolve, 20));
    isStarted = true;
  },
  shutdown: async () => console.log("shut down"),
  cors: () => ["https://shop.example"],
  readiness,
};
