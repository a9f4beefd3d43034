import { type CommandSpec, IMAGE, type Loaded, NAMESPACE, OUTPUT, PROJECT } from "./flags.ts";

export const DEPLOY: CommandSpec[] = [
  {
    usage: "deploy",
    summary: "Build, push, apply, and wait until the function is ready",
    examples: ["func deploy -r ghcr.io/alice -n shop"],
    flags: [
      ...IMAGE,
      NAMESPACE,
      { flags: "--timeout <seconds>", help: "how long to wait until it is ready", initial: "120" },
      OUTPUT,
      ...PROJECT,
    ],
    load: (): Loaded => import("../deploy.ts"),
  },
];
