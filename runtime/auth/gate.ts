import type { App } from "../app.ts";
import type { Call } from "../call/call.ts";
import type { HttpRequest } from "../call/context.ts";
import { configOf } from "../config/source.ts";
import { StartError } from "../errors.ts";
import { exportChecks } from "../functions/guard.ts";
import { type Hook, hook } from "../functions/hooks.ts";
import { audienceOf, type Policy, policies } from "./policy.ts";
import { checkRoles, noToken } from "./refusals.ts";
import { rolesFrom } from "./rule.ts";
import { readJwtSettings } from "./settings.ts";
import { tokenOf } from "./token.ts";
import type { User } from "./user.ts";
import { Verifier } from "./verifier.ts";

/** Every rule brings these to the app of its function. */
export const GATE: Hook[] = [hook("setup", policyOf)];

/** Protects every function that has no rule of its own. Export the result from the entry module. */
export function protectAll(options: { roles?: string | readonly string[] } = {}): Hook {
  // A mistyped option would let in every user.
  if (typeof options !== "object" || Object.keys(options).some((name) => name !== "roles")) {
    throw new TypeError('protectAll takes nothing, or { roles: ["admin"] }.');
  }
  const audience = "roles" in options ? rolesFrom(options.roles) : "users";
  const made = hook("setup", (app: App): void => {
    const policy = policyOf(app);
    if (policy.fallback) throw new StartError("The entry module exports several protectAll hooks. Keep one.");
    policy.fallback = audience;
  });
  exportChecks.push((module: object): void => {
    if (Object.values(module).includes(made)) return;
    throw new StartError(
      "protectAll() protects nothing unless the entry module exports it: export const login = protectAll();",
    );
  });
  return made;
}

function policyOf(app: App): Policy {
  return policies.get(app) ?? installGate(app);
}

function installGate(app: App): Policy {
  const source = configOf(app);
  const settings = readJwtSettings(source);
  const verifier = new Verifier(settings, app.log);
  // The events of a batch share one request, whose token is verified once.
  const users = new WeakMap<HttpRequest, Promise<User>>();

  function userOf(request: HttpRequest | undefined): Promise<User> {
    if (!request) throw noToken("This function needs a bearer token, which only an HTTP request can carry.");
    const token = tokenOf(request, settings.cookie);
    if (token === undefined) throw noToken("This function needs a bearer token.");
    const user = users.get(request) ?? verifier.verify(token);
    users.set(request, user);
    return user;
  }

  app.hooks.start.unshift((): Promise<void> => {
    source.check();
    return verifier.open();
  });
  // Innermost, so that metrics and traces see the calls that it refuses.
  app.hooks.around.push(async (call: Call, next: () => Promise<unknown>): Promise<unknown> => {
    const audience = audienceOf(app, call.fn);
    if (audience === "anyone") return next();
    const user = await userOf(call.context.request);
    call.extend({ user });
    checkRoles(user, audience);
    return next();
  });

  const policy: Policy = { cookie: settings.cookie };
  policies.set(app, policy);
  return policy;
}
