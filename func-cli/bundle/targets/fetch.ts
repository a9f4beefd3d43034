import type { TargetDescription } from "./description.ts";

export const fetchHost: TargetDescription = { exports: ["default", "fetch"], isWeb: true };
