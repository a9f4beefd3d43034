export { pushBaseImage } from "./base-image.ts";
export { type Container, runImage } from "./container.ts";
export { startRegistry, type TestRegistry } from "./docker-registry.ts";
