// The limit: the least that gives the right answer. One file, since each further one slows its start.
const { randomUUID } = require("node:crypto");
const { createServer } = require("node:http");

createServer((request, response) => {
  const chunks = [];
  request.on("data", (chunk) => chunks.push(chunk));
  request.on("end", () => {
    const { input } = JSON.parse(Buffer.concat(chunks).toString());
    const body = JSON.stringify({
      input: input ?? null,
      operation: request.headers["ce-subject"] ?? null,
      output: input?.toUpperCase() ?? "NO DATA",
      error: null,
    });
    response.writeHead(200, {
      "content-type": "application/json",
      "content-length": Buffer.byteLength(body),
      "ce-specversion": "1.0",
      "ce-id": randomUUID(),
      "ce-type": "uppercase.output",
      "ce-source": "uppercase",
    });
    response.end(body);
  });
}).listen(Number(process.env.PORT), process.env.ADDRESS);
