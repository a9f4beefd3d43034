import type { Invocation } from "./invocation.ts";

export interface Flag {
  /** As commander writes them: `-r, --registry <registry>`. */
  flags: string;
  help: string;
  choices?: string[];
  initial?: string | boolean;
  repeats?: boolean;
  /** Every other flag can also be set as FUNC_<NAME>. */
  noEnv?: boolean;
}

export interface CommandSpec {
  usage: string;
  aliases?: string[];
  summary: string;
  flags: Flag[];
  /** A command's code and libraries load only when it runs. */
  load(): Promise<{ run(invocation: Invocation<never>): Promise<void> }>;
}

type Loaded = ReturnType<CommandSpec["load"]>;

const VERBOSE: Flag = { flags: "-v, --verbose", help: "show each step's details, and stacks" };
const PROJECT: Flag[] = [{ flags: "-p, --path <dir>", help: "the project's folder", initial: "." }, VERBOSE];
const NAMESPACE: Flag = { flags: "-n, --namespace <name>", help: "the Kubernetes namespace" };
const OUTPUT: Flag = {
  flags: "-o, --output <format>",
  help: "the result's format",
  choices: ["human", "json"],
};

const IMAGE: Flag[] = [
  { flags: "-r, --registry <registry>", help: "name the image <registry>/<name>:latest" },
  { flags: "-i, --image <reference>", help: "the image's full name" },
  {
    flags: "--base-image <reference>",
    help: "an image or oci:PATH[:TAG] to build on (default: distroless Node 24)",
  },
  { flags: "--platform <list>", help: "such as linux/amd64,linux/arm64 (default: linux/amd64)" },
  { flags: "--registry-insecure", help: "allow plain HTTP and unverified certificates" },
  { flags: "--registry-authfile <file>", help: "a file of logins, as Docker and Podman write it" },
  { flags: "--username <name>", help: "the user at the image's registry" },
  { flags: "--password <secret>", help: "that user's password or access token" },
  { flags: "--token <secret>", help: "a bearer token for the image's registry, instead of a user" },
];

export const COMMANDS: CommandSpec[] = [
  {
    usage: "run",
    summary: "Serve the project's functions on this machine",
    flags: [
      { flags: "--address <host:port>", help: "where to listen (default: 127.0.0.1:8080, or a free port)" },
      {
        flags: "-e, --env <name=value>",
        help: "set a variable for the functions",
        repeats: true,
        noEnv: true,
      },
      { flags: "--json", help: "print the address as JSON" },
      ...PROJECT,
    ],
    load: (): Loaded => import("./run.ts"),
  },
  {
    usage: "invoke [name]",
    summary: "Send a call or an event to a function",
    flags: [
      {
        flags: "-t, --target <target>",
        help: "local, remote or a URL (default: local if it runs, else remote)",
      },
      { flags: "-f, --format <format>", help: "a plain call or an event", choices: ["http", "cloudevent"] },
      { flags: "--data <text>", help: 'the data (default: {"message":"Hello World"})' },
      { flags: "--file <path>", help: "a file that holds the data, or - for standard input" },
      { flags: "--content-type <type>", help: "the data's type", initial: "application/json" },
      { flags: "--request-type <method>", help: "GET or POST", initial: "POST" },
      { flags: "--id <id>", help: "the event's id (default: a new UUID)" },
      { flags: "--source <source>", help: "the event's source (default: /boson/fn)" },
      { flags: "--type <type>", help: "the event's type (default: boson.fn)" },
      { flags: "-e, --extension <name=value>", help: "another attribute, such as subject", repeats: true },
      { flags: "-i, --insecure", help: "accept an unverified certificate" },
      NAMESPACE,
      OUTPUT,
      ...PROJECT,
    ],
    load: (): Loaded => import("./invoke.ts"),
  },
  {
    usage: "build",
    summary: "Build an image with no daemon, or a folder for a platform",
    flags: [
      ...IMAGE,
      { flags: "-u, --push", help: "push the image" },
      // FUNC_TARGET belongs to `func invoke`.
      {
        flags: "--target <platform>",
        help: "what to build for",
        choices: ["standalone", "knative"],
        noEnv: true,
      },
      { flags: "--out <dir>", help: "write a self-contained folder instead of an image" },
      { flags: "--oci-layout <dir>", help: "write the image into an OCI layout" },
      { flags: "--tar <file>", help: "write the image as a tar for docker load, podman load or kind load" },
      { flags: "--sbom <file>", help: "write the build's CycloneDX SBOM" },
      OUTPUT,
      ...PROJECT,
    ],
    load: (): Loaded => import("./build.ts"),
  },
  {
    usage: "manifests",
    summary: "Print every Kubernetes resource that deploy would apply",
    flags: [...IMAGE, NAMESPACE, { ...OUTPUT, choices: ["yaml", "json"] }, ...PROJECT],
    load: (): Loaded => import("./manifests.ts"),
  },
  {
    usage: "deploy",
    summary: "Build, push, apply, and wait until the function is ready",
    flags: [
      ...IMAGE,
      NAMESPACE,
      { flags: "--timeout <seconds>", help: "how long to wait until it is ready", initial: "120" },
      OUTPUT,
      ...PROJECT,
    ],
    load: (): Loaded => import("./deploy.ts"),
  },
];
