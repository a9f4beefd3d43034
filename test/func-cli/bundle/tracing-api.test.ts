import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { REPOSITORY, tempProject } from "../../support/cli.ts";
import { start } from "./built.ts";

const API = "node_modules/@opentelemetry/api";

/** The real API, as a second copy that believes it has this version. */
function installApi(dir: string, version: string) {
  const filter = (file: string) => !/\.(map|d\.ts)$|esnext$/.test(file);
  cpSync(join(REPOSITORY, API), join(dir, API), { recursive: true, filter });
  const real = JSON.parse(readFileSync(join(dir, API, "package.json"), "utf8")).version;
  for (const file of ["package.json", "build/src/version.js", "build/esm/version.js"].map((each) =>
    join(dir, API, each),
  ))
    writeFileSync(file, readFileSync(file, "utf8").replace(real, version));
}

test.each([
  { version: "1.99.0", first: 'import "funqy/tracing";', warning: /1\.99\.0.*npm install/ },
  { version: "1.8.0", first: "", warning: /loads before.*first line/ },
  { version: "1.8.0", first: 'import "funqy/tracing";', warning: undefined },
])("a build warns just when spans are lost: $version after $first", async ({ version, first, warning }) => {
  const dir = tempProject({
    "tracer.ts": `import { trace } from "@opentelemetry/api";
      export const tracer = trace.getTracer("mine");`,
    "index.ts": `${first}
      import { tracer } from "./tracer.ts";
      import { Funq } from "funqy";
      import { tracing } from "funqy/tracing";
      process.env.OTEL_TRACES_EXPORTER = "none";
      export const traces = tracing();
      export const records = Funq(() => tracer.startSpan("own").isRecording());`,
  });
  installApi(dir, version);

  const { printed, reporter } = await start(dir);

  const [url] = await printed(/http:\/\/127\.0\.0\.1:\d+/);
  expect(await (await fetch(url)).json()).toBe(!warning);
  expect(reporter.warnings).toEqual(warning ? [expect.stringMatching(warning)] : []);
});
