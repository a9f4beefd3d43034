export * from "../../adapters/testing/index.ts";
export { type FlowResult, type TestFlow, testFlow } from "./test-flow.ts";
