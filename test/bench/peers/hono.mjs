import { serve } from "@hono/node-server";
import { CloudEvent, HTTP } from "cloudevents";
import { Hono } from "hono";
import * as z from "zod";

const Input = z.object({ input: z.string().nullish() });

const app = new Hono().post("/", async (context) => {
  const event = HTTP.toEvent({ headers: context.req.header(), body: await context.req.text() });
  const { input } = Input.parse(event.data);
  const data = {
    input: input ?? null,
    operation: event.subject ?? null,
    output: input?.toUpperCase() ?? "NO DATA",
    error: null,
  };
  const reply = HTTP.binary(new CloudEvent({ type: "uppercase.output", source: "uppercase", data }));
  return context.body(reply.body, 200, reply.headers);
});

serve({ fetch: app.fetch, port: Number(process.env.PORT), hostname: process.env.ADDRESS });
