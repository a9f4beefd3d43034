export { findEntry } from "./entry.ts";
export { loadProject, type Project } from "./load.ts";
export { rememberDeploy } from "./remember.ts";
export type { FuncConfig } from "./schema/index.ts";
