import { CLOUD_MACHINE, type TargetDescription } from "./description.ts";

export const lambda: TargetDescription = { exports: ["handler"], awaitsStart: true, machine: CLOUD_MACHINE };
