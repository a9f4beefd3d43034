// What Knative's own `func` has and this one does not. A command or flag in the table wins over these.

const ANY_RUNTIME = "funqy runs TypeScript and JavaScript only: func create -l typescript, or -l node.";
const NO_REPOSITORIES =
  "funqy has no template repositories. Its templates are built in: func create -t http, cloudevents or kafka.";
const NO_BUILDER =
  "funqy builds the image itself, with no builder or daemon. --base-image chooses what it builds on.";
const NO_REMOTE =
  "funqy builds on this machine, never on the cluster. Run func deploy in a checkout, or in CI.";

/** By the words that follow `func`. */
export const ABSENT_COMMANDS: Record<string, string> = {
  templates: NO_REPOSITORIES,
  repository: NO_REPOSITORIES,
  repo: NO_REPOSITORIES,
  languages: ANY_RUNTIME,
  cluster:
    "funqy makes no clusters. It deploys to your kubeconfig's current context, such as a kind cluster.",
  environment: "func config shows the project's settings, and func version -v the tool's.",
  env: "func config shows the project's settings, and func config envs its variables.",
  mcp: "funqy has no MCP server. Its commands give JSON with -o json.",
  "config git": NO_REMOTE,
  "config ci": "funqy writes no workflows. A CI job needs only npm ci and npx func deploy.",
};

interface AbsentFlag {
  flags: string;
  commands: string[];
  reason: string;
}

function absent(commands: string[], reason: string, ...names: string[]): AbsentFlag[] {
  return names.map((flags) => ({ flags, commands, reason }));
}

export const ABSENT_FLAGS: AbsentFlag[] = [
  ...absent(["create"], NO_REPOSITORIES, "-r, --repository"),
  ...absent(["build", "deploy", "run"], NO_BUILDER, "-b, --builder", "--builder-image"),
  ...absent(
    ["create", "build", "deploy", "run", "invoke", "delete"],
    "funqy asks for no confirmation. Leave it out.",
    "-c, --confirm",
  ),
  ...absent(
    ["build", "deploy"],
    "Builds are reproducible. SOURCE_DATE_EPOCH sets the image's time.",
    "--build-timestamp",
  ),
  ...absent(
    ["deploy"],
    NO_REMOTE,
    "-R, --remote",
    "-g, --git-url",
    "-t, --git-branch",
    "-d, --git-dir",
    "--pvc-size",
    "--remote-storage-class",
  ),
  ...absent(["deploy"], "funqy makes no func-operator resource. Leave it out.", "--management-disabled"),
  ...absent(
    ["run"],
    "func run serves the sources, with no image or container. Leave it out.",
    "--build",
    "--container",
    "--base-image",
    "-i, --image",
    "-r, --registry",
  ),
];
