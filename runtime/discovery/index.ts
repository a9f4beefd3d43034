export { discovery } from "./current.ts";
export { DiscoveryError } from "./error.ts";
export { fetch } from "./fetch.ts";
export { type PickedInstance, pick } from "./pick.ts";
export type { Balancer, Discovery, Instance, Provider, Registrar } from "./types.ts";
