import { CLOUD_MACHINE, type TargetDescription } from "./description.ts";

export const google: TargetDescription = { exports: ["handler"], machine: CLOUD_MACHINE };
