import { Refusal } from "../errors.ts";
import type { User } from "./user.ts";

// These messages are logged and sent, so none may hold anything from a token.

export function noToken(detail: string): Refusal {
  return challenge(401, detail, "Bearer");
}

export function badToken(detail: string): Refusal {
  return challenge(401, detail, 'Bearer error="invalid_token"');
}

export function checkRoles({ roles }: User, audience: "users" | readonly string[]): void {
  if (audience === "users" || audience.some((role) => roles.includes(role))) return;
  throw challenge(
    403,
    "The caller has no role that this function allows.",
    'Bearer error="insufficient_scope"',
  );
}

function challenge(status: number, detail: string, value: string): Refusal {
  return new Refusal(status, detail, undefined, { "www-authenticate": value });
}
