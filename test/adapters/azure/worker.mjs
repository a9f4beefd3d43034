// Stands in for Azure's host and Node worker: it supplies @azure/functions-core, loads a built
// folder, and passes calls through the library's own invocation model and streaming proxy.
import { randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";
import { createServer, request } from "node:http";
import Module from "node:module";
import { resolve } from "node:path";
import { text } from "node:stream/consumers";
import { pathToFileURL } from "node:url";

const functions = {};
const hooks = {};
let model;
const core = {
  log() {},
  setProgrammingModel(given) {
    model = given;
  },
  registerFunction(metadata, handler) {
    functions[metadata.name] = { metadata, handler };
  },
  registerHook(name, hook) {
    hooks[name] = hook;
  },
};
const { require } = Module.prototype;
Module.prototype.require = function (id) {
  return id === "@azure/functions-core" ? core : require.call(this, id);
};

await import(pathToFileURL(resolve(JSON.parse(readFileSync("package.json", "utf8")).main)));
await hooks.appStart({ hookData: {} });
const { HttpUri } = await model.getCapabilities({});

async function invoke(name, invocationId, data, triggerMetadata) {
  const { metadata, handler } = functions[name];
  const trigger = Object.keys(metadata.bindings).find((key) => metadata.bindings[key].direction === "in");
  const inputData = [{ name: trigger, data }];
  const call = model.getInvocationModel({
    invocationId,
    metadata,
    request: { inputData, triggerMetadata },
    log() {},
  });
  const { context, inputs } = await call.getArguments();
  await call.getResponse(context, await call.invokeFunction(context, inputs, handler));
}

const host = createServer(async (incoming, outgoing) => {
  const { method, url, headers } = incoming;
  const id = randomUUID();
  if (url === "/admin/functions") return outgoing.end(JSON.stringify(functions));
  if (url === "/runtime/webhooks/eventgrid") {
    const running = invoke("events", id, { json: await text(incoming) }, {});
    return outgoing
      .writeHead(
        await running.then(
          () => 202,
          () => 500,
        ),
      )
      .end();
  }
  const forwarded = {
    "x-ms-invocation-id": id,
    "x-forwarded-host": headers.host,
    "x-forwarded-proto": "http",
  };
  const options = { host: "127.0.0.1", port: new URL(HttpUri).port, path: url, method };
  incoming.pipe(
    request({ ...options, headers: { ...headers, ...forwarded } }, (reply) =>
      reply.pipe(outgoing.writeHead(reply.statusCode, reply.headers)),
    ),
  );
  await invoke("http", id, {}, { Headers: { json: JSON.stringify(headers) } });
});
host.listen(0, "127.0.0.1", () => console.log(`URL: http://127.0.0.1:${host.address().port}/`));
process.on("SIGTERM", async () => {
  await hooks.appTerminate({ hookData: {} });
  process.exit();
});
