export { assembleImage, type BuiltImage } from "./assemble.ts";
export { type Base, resolveBase } from "./base.ts";
export { pushImage } from "./push.ts";
