import { CLOUD_MACHINE, type TargetDescription } from "./description.ts";

export const azure: TargetDescription = { provided: ["@azure/functions-core"], machine: CLOUD_MACHINE };
