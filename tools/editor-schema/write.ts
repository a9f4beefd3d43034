// A step of `npm run build`.
import { writeFileSync } from "node:fs";
import { editorSchema } from "./schema.ts";

writeFileSync("dist/func.schema.json", `${JSON.stringify(editorSchema(), null, 2)}\n`);
