export { assembleImage } from "./assemble.ts";
export { resolveBase } from "./base.ts";
export { pushImage } from "./push.ts";
