import { join } from "node:path";
import { runOnNode24 } from "../support/node-24.js";

runOnNode24(join(import.meta.dirname, "main.ts"));
