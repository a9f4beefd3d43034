import type { Plugin } from "rolldown";
import type { PackagedConfig } from "../config.ts";
import { ownFile } from "../own-files.ts";
import { CONFIG_ID } from "./output.ts";

const own = (module: string): string => JSON.stringify(ownFile(`runtime/config/${module}`));

/** The module that hands the packaged configuration to the runtime. */
export function configuring({ origin, needsYaml }: PackagedConfig): Plugin {
  const code = [
    `import { useOrigin } from ${own("packaged")};`,
    needsYaml ? `import { parseDocument } from ${own("formats/yaml-library")};` : "",
    `useOrigin({ ...${JSON.stringify(origin)}${needsYaml ? ", yaml: { parseDocument }" : ""} });`,
  ].join("\n");
  const filter = { id: /funqy-config\.js$/ };
  return {
    name: "funqy:configuring",
    resolveId: { filter, handler: (id: string): string | undefined => (id === CONFIG_ID ? id : undefined) },
    load: { filter, handler: (id: string): string | undefined => (id === CONFIG_ID ? code : undefined) },
  };
}

/** The lines that load the entry module as `functions`, once its configuration is there. */
export function loadingEntry(entry: string, config: PackagedConfig | undefined): string[] {
  const first = config ? [`import ${JSON.stringify(CONFIG_ID)};`] : [];
  if (config?.application === undefined)
    return [...first, `import * as functions from ${JSON.stringify(entry)};`];
  return [
    ...first,
    `import { askServer } from ${own("server")};`,
    `await askServer(${JSON.stringify(config.application)});`,
    // A static import would not wait for the line above.
    `const functions = await import(${JSON.stringify(entry)});`,
  ];
}
