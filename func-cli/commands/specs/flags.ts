// Specs load for every command and for --help, so they import nothing but each other.
import type { Invocation } from "../invocation.ts";

export interface Flag {
  /** As commander writes them: `-r, --registry <registry>`. */
  flags: string;
  help: string;
  choices?: string[];
  initial?: string | boolean;
  repeats?: boolean;
  /** Every other flag can also be set as FUNC_<NAME>. */
  noEnv?: boolean;
  /** The flag's variable, where it is not FUNC_<NAME>. */
  env?: string;
}

export interface CommandSpec {
  usage: string;
  aliases?: string[];
  summary: string;
  /** Whole command lines, shown in the command's help. */
  examples?: string[];
  /** The values that the command's argument may have. */
  choices?: string[];
  flags: Flag[];
  subcommands?: CommandSpec[];
  /** A command's code and libraries load only when it runs. */
  load(): Promise<{ run(invocation: Invocation<never>): Promise<void> }>;
}

export type Loaded = ReturnType<CommandSpec["load"]>;

export const VERBOSE: Flag = { flags: "-v, --verbose", help: "show each step's details, and stacks" };
export const PROJECT: Flag[] = [
  { flags: "-p, --path <dir>", help: "the project's folder", initial: "." },
  VERBOSE,
];
export const NAMESPACE: Flag = { flags: "-n, --namespace <name>", help: "the Kubernetes namespace" };
export const OUTPUT: Flag = {
  flags: "-o, --output <format>",
  help: "the result's format",
  choices: ["human", "json"],
};

export const IMAGE: Flag[] = [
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
