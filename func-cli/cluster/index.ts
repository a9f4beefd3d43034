export { applyResources } from "./apply.ts";
export { checkCluster } from "./check.ts";
export { type Cluster, connect } from "./connect.ts";
export { findOwned } from "./owned.ts";
export { waitUntilReady } from "./wait.ts";
