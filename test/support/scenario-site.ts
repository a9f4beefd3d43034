import { randomBytes } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { type Document, parseDocument } from "yaml";
import type { Example, Installed } from "./package.ts";
import { shell } from "./package-shell.ts";

/** Where the scenario deploys. */
export interface Site {
  registry: string;
  namespace: string;
  baseImage?: string;
  /** A Kafka bootstrap server. Without one, payment is deployed with no KafkaSource. */
  kafka?: string;
  /** The whole environment of `func` and `kubectl`. */
  env: NodeJS.ProcessEnv;
}

/** One run's use of a site. Its names are new, so it can neither replace nor delete anything else. */
export function visit(site: Site, installed: Installed) {
  const prefix = `funqy-test-${randomBytes(4).toString("hex")}`;
  const nameOf = (part: string) => `${prefix}-${part}`;
  const labelOf = (example: Example) => `function.knative.dev/name=${nameOf(example)}`;
  const kubectl = (args: string[], input?: string) =>
    shell("kubectl", ["--namespace", site.namespace, ...args], { env: site.env, input });
  const deployed = new Set<Example>();
  const created: string[] = [];
  const kinds = ["triggers.eventing.knative.dev", "services.serving.knative.dev"];
  if (site.kafka) kinds.unshift("kafkasources.sources.knative.dev");

  return {
    site,
    nameOf,

    /** Deploys a copy of an example, after `edit` has changed its func.yaml, and gives its URL. */
    async deploy(example: Example, edit?: (funcYaml: Document) => void) {
      const cwd = installed.project(example);
      const funcYaml = parseDocument(readFileSync(join(cwd, "func.yaml"), "utf8"));
      funcYaml.set("name", nameOf(example));
      edit?.(funcYaml);
      writeFileSync(join(cwd, "func.yaml"), funcYaml.toString());

      const args = ["deploy", "-r", site.registry, "-n", site.namespace, "-v"];
      if (site.baseImage) args.push("--base-image", site.baseImage);
      deployed.add(example);
      const stdout = await shell(installed.func, args, { cwd, env: site.env });
      return stdout.trimEnd().split("\n").at(-1)!;
    },

    async create(object: object) {
      const args = ["create", "--validate=false", "-f", "-", "-o", "name"];
      created.push((await kubectl(args, JSON.stringify(object))).trim());
    },

    /** An example's resources of one kind, as kubectl sees them. */
    async list(example: Example, kind: string): Promise<any[]> {
      return JSON.parse(await kubectl(["get", kind, "-l", labelOf(example), "-o", "json"])).items;
    },

    /** Tries every deletion, even after one has failed. */
    async cleanUp() {
      const targets = [...deployed].map((example) => [kinds.join(","), "-l", labelOf(example)]);
      if (created.length > 0) targets.push(created);
      const failures: Error[] = [];
      for (const target of targets)
        await kubectl(["delete", ...target, "--timeout=120s"]).catch((error) => failures.push(error));
      if (failures.length > 0)
        throw new Error(`Delete what is named ${prefix}-* in ${site.namespace}:\n${failures.join("\n")}`);
    },
  };
}
