import { CLUSTER } from "./cluster-flags.ts";
import { type CommandSpec, type Loaded, NAMESPACE, OUTPUT, PROJECT } from "./flags.ts";
import { AWS, byTarget } from "./lambda-flags.ts";
import { FUNCTION_NAME } from "./operate.ts";

export const DEVELOP: CommandSpec[] = [
  {
    usage: "run [dirs...]",
    summary: "Serve projects on this machine, reloading on save",
    examples: ["func run", "func run order payment shipping", "func run --address :3000 -e LOG_LEVEL=debug"],
    flags: [
      { flags: "--address <host:port>", help: "where to listen (default: 127.0.0.1:8080, or a free port)" },
      {
        flags: "-e, --env <name=value>",
        help: "set a variable for the functions",
        repeats: true,
        noEnv: true,
      },
      {
        flags: "--inspect [host:port]",
        help: "let a debugger attach (default: 127.0.0.1:9229)",
        noEnv: true,
      },
      { flags: "--kafka <host:port>", help: "consume the projects' Kafka topics from this broker" },
      { flags: "--json", help: "print the address as JSON" },
      ...PROJECT,
    ],
    load: (): Loaded => import("../run.ts"),
  },
  {
    usage: "invoke [name]",
    summary: "Send a call or an event to a function",
    examples: [
      'func invoke greet --data \'{"name":"Ann"}\'',
      "func invoke -t remote --type order.placed --file order.json",
    ],
    flags: [
      {
        flags: "-t, --target <target>",
        help: "local, remote, lambda or a URL (default: local if it runs, else remote)",
      },
      { flags: "-f, --format <format>", help: "a plain call or an event", choices: ["http", "cloudevent"] },
      { flags: "--data <text>", help: 'the data (default: {"message":"Hello World"})' },
      { flags: "--file <path>", help: "a file that holds the data, or - for standard input" },
      {
        flags: "--content-type <type>",
        help: "the data's type (default: application/json; none for a Kafka record)",
      },
      { flags: "--request-type <method>", help: "GET or POST", initial: "POST" },
      { flags: "--id <id>", help: "the event's id (default: a new UUID)" },
      { flags: "--source <source>", help: "the event's source (default: /boson/fn)" },
      { flags: "--type <type>", help: "the event's type (default: boson.fn)" },
      { flags: "-e, --extension <name=value>", help: "another attribute, such as subject", repeats: true },
      { flags: "--broker <name>", help: "post the event to this local broker of func run", noEnv: true },
      { flags: "--kafka-topic <topic>", help: "send the data as a KafkaSource sends a record of this topic" },
      { flags: "--kafka-key <key>", help: "that record's key" },
      { flags: "--kafka-header <name=value>", help: "a header of that record", repeats: true },
      { flags: "--kafka-tombstone", help: "that record has no value" },
      { flags: "-i, --insecure", help: "accept an unverified certificate" },
      FUNCTION_NAME,
      NAMESPACE,
      ...CLUSTER,
      ...AWS,
      OUTPUT,
      ...PROJECT,
    ],
    load: byTarget(
      (): Loaded => import("../invoke.ts"),
      (): Loaded => import("../lambda/invoke.ts"),
    ),
  },
];
