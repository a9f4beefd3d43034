import { CLUSTER } from "./cluster-flags.ts";
import { type CommandSpec, IMAGE, type Loaded, NAMESPACE, OUTPUT, PROJECT } from "./flags.ts";
import { byTarget, TARGET } from "./lambda-flags.ts";

export const DEPLOY: CommandSpec[] = [
  {
    usage: "deploy",
    summary: "Build, push, apply, and wait until the function is ready",
    examples: [
      "func deploy -r ghcr.io/alice -n shop",
      "func deploy --dry-run",
      "func deploy --traffic 10",
      "func deploy --target lambda",
    ],
    flags: [
      ...IMAGE,
      {
        flags: "--build [when]",
        help: "auto builds unless the image has a digest",
        choices: ["auto", "true", "false"],
        initial: "auto",
      },
      { flags: "-u, --push", help: "push the image that is built", initial: true },
      NAMESPACE,
      ...CLUSTER,
      ...TARGET,
      { flags: "--dry-run", help: "show what would change, and change nothing" },
      { flags: "--create-missing", help: "create the Brokers and Channels that do not exist" },
      { flags: "--traffic <percent>", help: "the new revision's share of requests (default: all)" },
      { flags: "--deployer <name>", help: "knative, or raw for a cluster without Knative Serving" },
      {
        flags: "-e, --env <name=value>",
        help: "set a variable for this deploy; NAME- leaves one out",
        repeats: true,
        noEnv: true,
      },
      { flags: "--domain <domain>", help: "one of the cluster's domains, for the function's address" },
      { flags: "--service-account <name>", help: "the service account that the function runs as" },
      { flags: "--image-pull-secret <name>", help: "the Secret with the cluster's login for the registry" },
      { flags: "--timeout <seconds>", help: "how long to wait until it is ready", initial: "120" },
      OUTPUT,
      ...PROJECT,
    ],
    load: byTarget(
      (): Loaded => import("../deploy.ts"),
      (): Loaded => import("../lambda/deploy.ts"),
    ),
  },
];
