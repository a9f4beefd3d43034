import { type CommandSpec, type Loaded, OUTPUT, VERBOSE } from "./flags.ts";

export const CREATE: CommandSpec = {
  usage: "create [dir]",
  aliases: ["init"],
  summary: "Write a new project, by default in this folder",
  examples: ["func create hello", "func create orders -t cloudevents", "func create -t kafka -l node"],
  flags: [
    {
      flags: "-t, --template <template>",
      help: "what the function takes",
      choices: ["http", "cloudevents", "kafka"],
      initial: "http",
    },
    { flags: "-l, --language <language>", help: "typescript, or node for JavaScript", initial: "typescript" },
    OUTPUT,
    VERBOSE,
  ],
  load: (): Loaded => import("../create.ts"),
};
