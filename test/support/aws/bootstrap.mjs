// Plays Lambda's Node runtime for one invocation: the event on stdin, the payload on descriptor 3.
import { createWriteStream, existsSync } from "node:fs";
import { json } from "node:stream/consumers";
import { finished } from "node:stream/promises";
import { pathToFileURL } from "node:url";

const STREAMS = Symbol("streams");
const payload = createWriteStream("", { fd: 3 });
payload.setContentType = () => {};
globalThis.awslambda = {
  streamifyResponse: (handler) => Object.assign(handler, { [STREAMS]: true }),
  HttpResponseStream: {
    from(stream, prelude) {
      stream.write(JSON.stringify(prelude));
      stream.write(Buffer.alloc(8));
      return stream;
    },
  },
};

try {
  const [name, exported] = process.env._HANDLER.split(".");
  const file = ["js", "mjs", "cjs"].map((extension) => `${name}.${extension}`).find(existsSync);
  const handler = (await import(pathToFileURL(file)))[exported];
  const event = await json(process.stdin);
  const deadline = Date.now() + Number(process.argv[2]) * 1000;
  const context = {
    awsRequestId: crypto.randomUUID(),
    getRemainingTimeInMillis: () => deadline - Date.now(),
  };
  if (handler[STREAMS]) await handler(event, payload, context);
  else payload.end(JSON.stringify((await handler(event, context)) ?? null));
  await finished(payload);
  process.exit(0);
} catch (error) {
  process.send({ errorType: error.name, errorMessage: error.message }, () => process.exit(1));
}
