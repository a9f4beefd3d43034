export { isMeshDelivery } from "./cause.ts";
export type { Journal } from "./journal.ts";
export { Mesh } from "./mesh.ts";
export type * from "./types.ts";
