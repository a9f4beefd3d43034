import { CLOUD_MACHINE, type TargetDescription } from "./description.ts";

const HOST = {
  version: "2.0",
  // It holds the Event Grid trigger.
  extensionBundle: { id: "Microsoft.Azure.Functions.ExtensionBundle", version: "[4.*, 5.0.0)" },
  // Paths are the same as on every other platform, with no /api in front.
  extensions: { http: { routePrefix: "" } },
};

export const azure: TargetDescription = {
  provided: ["@azure/functions-core"],
  machine: CLOUD_MACHINE,
  files: (): Record<string, string> => ({
    "host.json": `${JSON.stringify(HOST, undefined, 2)}\n`,
    // A remote build's npm install would remove the shipped packages, which package.json does not list.
    ".deployment": "[config]\nSCM_DO_BUILD_DURING_DEPLOYMENT=false\n",
  }),
  deployCommand,
};

/** Azure's CLI is called `func` too, so npx picks it by its package. */
function deployCommand(name: string, dir: string): string {
  return `cd ${dir} && npx --package azure-functions-core-tools@4 func azure functionapp publish ${name} --javascript --no-build`;
}
