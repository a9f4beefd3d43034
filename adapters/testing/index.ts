export type { PlatformName } from "./platforms.ts";
export { platforms } from "./platforms.ts";
export { replace } from "./replace.ts";
export type { TestReply } from "./reply.ts";
export { type TestApp, testApp } from "./test-app.ts";
export { type TestContext, testContext } from "./test-context.ts";
export { type TestIssuer, testIssuer, testUser } from "./test-issuer.ts";
