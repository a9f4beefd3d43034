import { type CommandSpec, type Flag, type Loaded, OUTPUT, PROJECT } from "./flags.ts";

/** What an edit writes comes from the command line alone, never from a variable that happens to be set. */
function editFlags(...flags: Flag[]): Flag[] {
  return [...flags.map((flag) => ({ ...flag, noEnv: true })), ...PROJECT];
}

function action(module: () => Promise<Record<Action, Run>>, name: Action): CommandSpec["load"] {
  return async (): Loaded => ({ run: (await module())[name] });
}

type Action = "list" | "add" | "remove";
type Run = Awaited<Loaded>["run"];
type Actions = Promise<Record<Action, Run>>;

const envs = (): Actions => import("../config/envs.ts");
const labels = (): Actions => import("../config/labels.ts");
const volumes = (): Actions => import("../config/volumes.ts");

const MOUNT_PATH: Flag = { flags: "-m, --mount-path <folder>", help: "where the function sees the volume" };

const ENVS: CommandSpec = {
  usage: "envs",
  summary: "List the function's environment variables",
  examples: ["func config envs -o json"],
  flags: [OUTPUT, ...PROJECT],
  load: action(envs, "list"),
  subcommands: [
    {
      usage: "add",
      summary: "Add a variable, or change its value",
      examples: [
        "func config envs add --name LOG_LEVEL --value debug",
        "func config envs add --name API_KEY --value '{{ secret:payments:key }}'",
        "func config envs add --value '{{ configMap:settings }}'",
      ],
      flags: editFlags(
        { flags: "--name <name>", help: "the variable; leave out for a whole Secret or ConfigMap" },
        {
          flags: "--value <value>",
          help: "text, {{ env:NAME }}, {{ secret:name:key }} or {{ configMap:name:key }}",
        },
      ),
      load: action(envs, "add"),
    },
    {
      usage: "remove",
      aliases: ["rm"],
      summary: "Remove a variable",
      examples: ["func config envs remove --name LOG_LEVEL"],
      flags: editFlags(
        { flags: "--name <name>", help: "the variable" },
        { flags: "--value <value>", help: "the template of an entry that has no name" },
      ),
      load: action(envs, "remove"),
    },
  ],
};

const LABELS: CommandSpec = {
  usage: "labels",
  summary: "List the function's labels",
  examples: ["func config labels"],
  flags: [OUTPUT, ...PROJECT],
  load: action(labels, "list"),
  subcommands: [
    {
      usage: "add",
      summary: "Add a label, or change its value",
      examples: ["func config labels add --name team --value payments"],
      flags: editFlags(
        { flags: "--name <name>", help: "the label's key" },
        { flags: "--value <value>", help: "text or {{ env:NAME }}" },
      ),
      load: action(labels, "add"),
    },
    {
      usage: "remove",
      aliases: ["rm"],
      summary: "Remove a label",
      examples: ["func config labels remove --name team"],
      flags: editFlags({ flags: "--name <name>", help: "the label's key" }),
      load: action(labels, "remove"),
    },
  ],
};

const VOLUMES: CommandSpec = {
  usage: "volumes",
  summary: "List the function's volumes",
  examples: ["func config volumes"],
  flags: [OUTPUT, ...PROJECT],
  load: action(volumes, "list"),
  subcommands: [
    {
      usage: "add",
      summary: "Mount a volume",
      examples: [
        "func config volumes add -t secret -s tls -m /etc/tls",
        "func config volumes add -t emptydir -m /cache --medium Memory --size 64Mi",
      ],
      flags: editFlags(
        {
          flags: "-t, --type <type>",
          help: "what to mount",
          choices: ["configmap", "secret", "pvc", "emptydir"],
        },
        { flags: "-s, --source <name>", help: "the ConfigMap, Secret or claim" },
        MOUNT_PATH,
        { flags: "-r, --read-only", help: "mount a claim read-only" },
        { flags: "--medium <medium>", help: "Memory keeps an emptydir in memory" },
        { flags: "--size <quantity>", help: "an emptydir's limit, such as 64Mi" },
      ),
      load: action(volumes, "add"),
    },
    {
      usage: "remove",
      aliases: ["rm"],
      summary: "Remove a volume",
      examples: ["func config volumes remove -m /etc/tls"],
      flags: editFlags(MOUNT_PATH),
      load: action(volumes, "remove"),
    },
  ],
};

export const EDIT: CommandSpec[] = [
  {
    usage: "config",
    summary: "Show func.yaml's settings, or edit envs, labels and volumes",
    examples: ["func config", "func config envs add --name LOG_LEVEL --value debug"],
    flags: [OUTPUT, ...PROJECT],
    subcommands: [ENVS, LABELS, VOLUMES],
    load: (): Loaded => import("../config/summary.ts"),
  },
  {
    usage: "subscribe",
    summary: "Subscribe the function to a Broker's events, in func.yaml",
    examples: [
      "func subscribe -f type=order.placed",
      "func subscribe -s shop --function refund --retry 5 --dead-letter broker:failed",
      "func subscribe --remove -f type=order.placed",
    ],
    flags: editFlags(
      { flags: "-s, --source <broker>", help: "the Broker", initial: "default" },
      { flags: "-f, --filter <name=value>", help: "an attribute that events must have", repeats: true },
      { flags: "--function <name>", help: "the function that gets them (default: by their type)" },
      { flags: "--retry <count>", help: "how often a failed delivery is tried again" },
      {
        flags: "--dead-letter <sink>",
        help: "where failed events go: a URL, service:NAME, broker:NAME or channel:NAME",
      },
      { flags: "--new", help: "add a subscription, rather than change the one to this Broker" },
      { flags: "--remove", help: "remove the subscription" },
    ),
    load: (): Loaded => import("../subscribe.ts"),
  },
];
