import { type CommandSpec, type Loaded, OUTPUT, VERBOSE } from "./flags.ts";

/** Completion is made from the whole table, which holds these too. */
export const about = (table: () => CommandSpec[]): CommandSpec[] => [
  {
    usage: "completion <shell>",
    summary: "Print a completion script for bash, zsh or fish",
    choices: ["bash", "zsh", "fish"],
    examples: [
      "source <(func completion bash)",
      "func completion fish > ~/.config/fish/completions/func.fish",
    ],
    flags: [],
    load: async (): Loaded => (await import("../completion.ts")).completionOf(table()),
  },
  {
    usage: "version",
    summary: "Print funqy's version",
    examples: ["func version -o json"],
    flags: [
      { ...OUTPUT, choices: ["human", "json", "yaml"] },
      { ...VERBOSE, help: "also Node's version and the platform" },
    ],
    load: (): Loaded => import("../version.ts"),
  },
];
