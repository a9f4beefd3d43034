import { CLUSTER } from "./cluster-flags.ts";
import { type CommandSpec, type Flag, type Loaded, NAMESPACE, OUTPUT, PROJECT, VERBOSE } from "./flags.ts";
import { byTarget, TARGET } from "./lambda-flags.ts";

export const FUNCTION_NAME: Flag = {
  flags: "--name <function>",
  help: "the deployed function (default: the project's)",
};

const PLACE: Flag[] = [NAMESPACE, ...CLUSTER, ...PROJECT];
const REPORT: Flag = { ...OUTPUT, choices: ["human", "plain", "json", "yaml", "url"] };
const ROUTING: Flag[] = [
  { flags: "--timeout <seconds>", help: "how long to wait until it is routed", initial: "120" },
  OUTPUT,
  FUNCTION_NAME,
  ...PLACE,
];

export const OPERATE: CommandSpec[] = [
  {
    usage: "describe [name]",
    aliases: ["info", "desc"],
    summary: "Show a deployed function's URLs, state, revisions and sources",
    examples: ["func describe", "func describe payment -n shop -o url"],
    flags: [REPORT, ...TARGET, ...PLACE],
    load: byTarget(
      (): Loaded => import("../describe.ts"),
      (): Loaded => import("../lambda/describe.ts"),
    ),
  },
  {
    usage: "list",
    aliases: ["ls"],
    summary: "List the deployed functions",
    examples: ["func list -A"],
    flags: [
      { flags: "-A, --all-namespaces", help: "look in every namespace" },
      REPORT,
      NAMESPACE,
      ...CLUSTER,
      ...TARGET,
      VERBOSE,
    ],
    load: byTarget(
      (): Loaded => import("../list.ts"),
      (): Loaded => import("../lambda/list.ts"),
    ),
  },
  {
    usage: "logs [name]",
    summary: "Show what a deployed function's pods have logged",
    examples: ["func logs -f", "func logs payment --since 1h"],
    flags: [
      { flags: "-f, --follow", help: "keep showing new lines, from new pods too" },
      {
        flags: "--since <duration>",
        help: "how far back, such as 30s or 2h, or all",
        initial: "1m",
        env: "FUNC_LOGS_SINCE",
      },
      {
        ...OUTPUT,
        help: "the lines' format (default: human on a terminal, else plain)",
        choices: ["human", "plain", "json"],
      },
      FUNCTION_NAME,
      ...PLACE,
    ],
    load: (): Loaded => import("../logs.ts"),
  },
  {
    usage: "traffic [name] [revision=percent...]",
    summary: "Show or set how requests are shared between revisions",
    examples: ["func traffic", "func traffic latest=20 payment-00003=80"],
    flags: ROUTING,
    load: (): Loaded => import("../traffic.ts"),
  },
  {
    usage: "rollback [revision]",
    summary: "Send all requests to an earlier revision",
    examples: ["func rollback", "func rollback payment-00003 --name payment"],
    flags: ROUTING,
    load: (): Loaded => import("../rollback.ts"),
  },
  {
    usage: "delete [name]",
    aliases: ["rm"],
    summary: "Remove a function, and all that it created",
    examples: ["func delete", "func delete payment -n shop"],
    flags: [
      {
        flags: "-a, --all <boolean>",
        help: "false removes only the workload",
        choices: ["true", "false"],
        initial: "true",
      },
      { flags: "-c, --confirm", help: "list what would go, and ask first" },
      OUTPUT,
      ...TARGET,
      ...PLACE,
    ],
    load: byTarget(
      (): Loaded => import("../delete.ts"),
      (): Loaded => import("../lambda/delete.ts"),
    ),
  },
];
