import { about } from "./specs/about.ts";
import { BUILD } from "./specs/build.ts";
import { CREATE } from "./specs/create.ts";
import { DEPLOY } from "./specs/deploy.ts";
import { DEVELOP } from "./specs/develop.ts";
import { EDIT } from "./specs/edit.ts";
import type { CommandSpec } from "./specs/flags.ts";
import { OPERATE } from "./specs/operate.ts";

/** In the order that help lists them. */
export const COMMANDS: CommandSpec[] = [
  CREATE,
  ...DEVELOP,
  ...BUILD,
  ...DEPLOY,
  ...OPERATE,
  ...EDIT,
  ...about(() => COMMANDS),
];
