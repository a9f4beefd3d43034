// The bare server with the check that funqy runs. It is bundled to CommonJS before it is measured.
import { randomUUID } from "node:crypto";
import { createServer } from "node:http";
import * as z from "zod";

const Input = z.object({ input: z.string().nullish() });

createServer((request, response) => {
  const chunks = [];
  request.on("data", (chunk) => chunks.push(chunk));
  request.on("end", () => {
    const { input } = Input.parse(JSON.parse(Buffer.concat(chunks).toString()));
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
