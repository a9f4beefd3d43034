import { type CommandSpec, IMAGE, type Loaded, NAMESPACE, OUTPUT, PROJECT } from "./flags.ts";

export const BUILD: CommandSpec[] = [
  {
    usage: "build",
    summary: "Build an image with no daemon, or a folder for a platform",
    examples: ["func build -r ghcr.io/alice --push", "func build --target lambda --out dist/lambda"],
    flags: [
      ...IMAGE,
      { flags: "-u, --push", help: "push the image" },
      // FUNC_TARGET belongs to `func invoke`.
      {
        flags: "--target <platform>",
        help: "what to build for",
        choices: ["standalone", "knative", "lambda", "google", "azure", "fetch"],
        noEnv: true,
      },
      { flags: "--out <dir>", help: "write a self-contained folder instead of an image" },
      { flags: "--oci-layout <dir>", help: "write the image into an OCI layout" },
      { flags: "--tar <file>", help: "write the image as a tar for docker load, podman load or kind load" },
      { flags: "--sbom <file>", help: "write the build's CycloneDX SBOM" },
      OUTPUT,
      ...PROJECT,
    ],
    load: (): Loaded => import("../build.ts"),
  },
  {
    usage: "manifests",
    summary: "Print every Kubernetes resource that deploy would apply",
    examples: ["func manifests -r ghcr.io/alice > function.yaml"],
    flags: [
      ...IMAGE,
      NAMESPACE,
      { flags: "--deployer <name>", help: "knative, or raw for a cluster without Knative Serving" },
      { ...OUTPUT, choices: ["yaml", "json"] },
      ...PROJECT,
    ],
    load: (): Loaded => import("../manifests.ts"),
  },
];
