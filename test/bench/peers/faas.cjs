const { CloudEvent } = require("cloudevents");
const { start } = require("faas-js-runtime");

function uppercase(_context, event) {
  const { input } = event.data;
  const data = {
    input: input ?? null,
    operation: event.subject ?? null,
    output: input?.toUpperCase() ?? "NO DATA",
    error: null,
  };
  return new CloudEvent({ type: "uppercase.output", source: "uppercase", data });
}

start(uppercase, { port: Number(process.env.PORT) });
