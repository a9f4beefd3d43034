import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";
import { REPOSITORY, tempProject } from "../support/cli.ts";

// An @ts-expect-error on a line that compiles is itself an error, so this checks both ways.
const SOURCE = `
import { type Context, cloudEvent, Funq } from "funqy";
import * as z from "zod";

const input = z.object({ n: z.string().transform(Number) });
const output = z.object({ doubled: z.number() });

export const typed = Funq({ input, output }, ({ n }) => ({ doubled: n * 2 }));
export const doubled: number = typed({ n: 1 }).doubled;
export const later = Funq({ input, output }, async ({ n }) => cloudEvent({ type: "t", data: { doubled: n } }));
export const many = Funq({ output }, async function* () { yield { doubled: 1 }; });
export const raw = Funq({ output }, () => new Response());
export const annotated = Funq((name: string, { event }) => name + event?.id);
// @ts-expect-error the schema has no such field
export const wrongInput = Funq({ input }, ({ m }) => m);
// @ts-expect-error the output does not fit
export const wrongOutput = Funq({ output }, () => ({ doubled: "2" }));
// @ts-expect-error nor does the event's data
export const wrongData = Funq({ output }, () => cloudEvent({ data: 1 }));
// @ts-expect-error no such option
export const wrongOption = Funq({ triger: "a" }, () => 1);

export class Methods {
  @Funq bare(name: string) { return name; }
  @Funq() empty() {}
  @Funq("other") named(_: unknown, context: Context) { return context.platform.name; }
  @Funq({ input, output }) async typed({ n }: { n: number }) { return { doubled: n }; }
  @Funq static shared() {}
  // @ts-expect-error the parameter does not fit the schema
  @Funq({ input }) wrongInput(text: string) { return text; }
  // @ts-expect-error the output does not fit
  @Funq({ output }) wrongOutput() { return 1; }
}
`;

test.each([false, true])(
  "schemas type the handler (experimentalDecorators: %s)",
  (experimentalDecorators) => {
    const compilerOptions = {
      experimentalDecorators,
      paths: { funqy: [join(REPOSITORY, "runtime/index.ts")] },
    };
    const tsconfig = { extends: join(REPOSITORY, "tsconfig.json"), compilerOptions, include: ["index.mts"] };
    const dir = tempProject({ "index.mts": SOURCE, "tsconfig.json": JSON.stringify(tsconfig) }, [
      "zod",
      "@types/node",
    ]);

    const { stdout, status } = spawnSync(join(REPOSITORY, "node_modules/.bin/tsc"), ["-p", dir], {
      encoding: "utf8",
    });

    expect({ stdout, status }).toEqual({ stdout: "", status: 0 });
  },
);
