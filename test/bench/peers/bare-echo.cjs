// The limit for large bodies: parses the JSON, and serialises it again.
const { randomUUID } = require("node:crypto");
const { createServer } = require("node:http");

createServer((request, response) => {
  const chunks = [];
  request.on("data", (chunk) => chunks.push(chunk));
  request.on("end", () => {
    const body = JSON.stringify(JSON.parse(Buffer.concat(chunks).toString()));
    response.writeHead(200, {
      "content-type": "application/json",
      "content-length": Buffer.byteLength(body),
      "ce-specversion": "1.0",
      "ce-id": randomUUID(),
      "ce-type": "echo.output",
      "ce-source": "echo",
    });
    response.end(body);
  });
}).listen(Number(process.env.PORT), process.env.ADDRESS);
