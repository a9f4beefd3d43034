import { Funq } from "funqy";
import { RolesAllowed } from "funqy/auth";
import { platforms, type TestApp, testApp } from "funqy/testing";
import { afterAll, beforeEach, describe, expect, test } from "vitest";
import { z } from "zod";
import { eventGridHandlerFor } from "../../../adapters/azure/event-grid-trigger.ts";
import { eventCall } from "../../../adapters/google/event-call.ts";
import { appFor, startOnce } from "../../../adapters/hosted/app.ts";
import { httpHandler } from "../../../runtime/http/handler.ts";
import { appForTest, bearer, keyServer, signer } from "./support.ts";

const key = signer("a");
const server = await keyServer([key.jwk]);
const down = Object.assign(await keyServer([]), { status: 502 });
afterAll(() => [server, down].forEach((each) => void each.close()));

const tokens = {
  admin: await key.sign({ groups: ["admin"] }),
  guest: await key.sign({ groups: ["guest"] }),
  forged: await signer("a").sign({ groups: ["admin"] }),
};
let seen: string[] = [];
beforeEach(() => {
  seen = [];
});
const input = z.object({ hiddenField: z.string() }).refine(() => seen.push("schema"));
const secret = Funq(
  { input },
  RolesAllowed("admin", (_input, { user }) => void seen.push(user.name)),
);
const good = { hiddenField: "x" };

type Headers = Record<string, string>;
const raw = async (sent: Promise<Response>) => {
  const response = await sent;
  return {
    status: response.status,
    headers: Object.fromEntries(response.headers),
    data: await response.text(),
  };
};
const event = (data: object) => ({ type: "any", data });
const MODES: Record<string, (app: TestApp, data: any, headers: Headers) => Promise<any>> = {
  "by name": (app, data, headers) => app.call("secret", data, { headers }),
  "at the root": (app, data, headers) => app.call("", data, { headers }),
  query: (app, data, headers) => raw(app.fetch(`/secret/?${new URLSearchParams(data)}`, { headers })),
  form: (app, data, headers) =>
    raw(app.fetch("/%73ecret", { method: "POST", headers, body: new URLSearchParams(data) })),
  binary: (app, data, headers) => app.send(event(data), { headers }),
  structured: (app, data, headers) => app.send(event(data), { headers, mode: "structured" }),
  "event by name": (app, data, headers) => app.send(event(data), { headers, to: "secret" }),
  batch: (app, data, headers) => app.send([event(data), event(data)], { headers }),
};

describe.each(platforms)("on %s", (platform) => {
  const app = testApp({ secret }, { platform, env: server.env });
  const cutOff = testApp({ secret }, { platform, env: down.env });
  afterAll(() => Promise.all([app.close(), cutOff.close()]));

  test.each(Object.entries(MODES))("%s: only a token with the role gets in", async (_mode, send) => {
    const refusals: [TestApp, Headers, number, string | undefined][] = [
      [app, {}, 401, "Bearer"],
      [app, bearer(tokens.forged), 401, 'Bearer error="invalid_token"'],
      [app, bearer(tokens.guest), 403, 'Bearer error="insufficient_scope"'],
      [cutOff, bearer(tokens.admin), 503, undefined],
    ];
    for (const [target, headers, status, challenge] of refusals) {
      for (const data of [good, { other: "x" }]) {
        const reply = await send(target, data, headers);
        expect([reply.status, reply.headers["www-authenticate"]]).toEqual([status, challenge]);
        expect(JSON.stringify(reply.data)).not.toContain("hiddenField");
      }
    }
    expect(seen).toEqual([]);

    expect((await send(app, { other: "x" }, bearer(tokens.admin))).status).toBe(400);
    expect((await send(app, good, bearer(tokens.admin))).status).toBeLessThan(300);
    expect(seen).toContain("u-1");
    const logged = JSON.stringify([app.logs, cutOff.logs]);
    for (const part of Object.values(tokens).flatMap((token) => token.split("."))) {
      expect(logged).not.toContain(part);
    }
  });
});

describe("a call that is not HTTP is refused, whatever it says of itself", () => {
  const data = { ...good, ...bearer(tokens.admin), user: { name: "u-1", roles: ["admin"] } };
  const cloudEvent = { specversion: "1.0", id: "1", source: "/s", type: "any", data };
  const record = {
    eventSource: "aws:sqs",
    eventSourceARN: "arn:aws:sqs:eu-west-1:123456789012:jobs",
    messageId: "m-1",
    body: JSON.stringify(data),
  };

  test.each([
    ["direct invoke", data],
    ["direct event", cloudEvent],
    ["record", { Records: [record] }],
  ])("Lambda %s", async (_name, payload) => {
    const app = appForTest({ secret }, { platform: "lambda", env: server.env });
    await expect(app.invoke(payload)).rejects.toThrow(/needs a bearer token/);
    expect(seen).toEqual([]);
  });

  test("Google and Azure events", async () => {
    const lines: string[] = [];
    const app = appFor(
      { secret },
      server.env,
      async () => {},
      (line) => lines.push(line),
    );
    await eventGridHandlerFor(app, startOnce(app))(cloudEvent, {} as any);
    expect(lines.join()).toContain("Answered 401");
    expect((await httpHandler(app)(eventCall(app, cloudEvent))).status).toBe(401);
    expect(seen).toEqual([]);
  });
});
