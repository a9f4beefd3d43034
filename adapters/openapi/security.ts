import type { App } from "../../runtime/app.ts";
import { audienceOf, policies } from "../../runtime/auth/policy.ts";
import type { FunctionDefinition } from "../../runtime/functions/discover.ts";
import { refTo } from "./components.ts";

export function securitySchemes(app: App): object | undefined {
  const policy = policies.get(app);
  if (!policy) return undefined;
  return {
    jwt: policy.cookie
      ? { type: "apiKey", in: "cookie", name: policy.cookie }
      : { type: "http", scheme: "bearer", bearerFormat: "JWT" },
  };
}

/** Adds the ways to be let in to any of `functions`. One requirement's roles are all needed, so each has its own. */
export function secured(operation: object, app: App, functions: FunctionDefinition[]): object {
  const audiences = functions.map((fn) => audienceOf(app, fn));
  if (audiences.every((audience) => audience === "anyone")) return operation;
  const ways = audiences.flatMap((audience): object[] => {
    if (audience === "anyone") return [{}];
    return audience === "users" ? [{ jwt: [] }] : audience.map((role) => ({ jwt: [role] }));
  });
  const content = { "application/problem+json": { schema: refTo("Problem") } };
  return {
    ...operation,
    security: [...new Map(ways.map((way) => [JSON.stringify(way), way])).values()],
    responses: {
      ...Object(operation).responses,
      401: { description: "There is no valid token.", content },
      403: { description: "The token has no role that the function allows.", content },
    },
  };
}
