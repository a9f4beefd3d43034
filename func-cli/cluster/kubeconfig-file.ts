import { readFile } from "node:fs/promises";
import { dirname, resolve, sep } from "node:path";
import { parseDocument } from "yaml";
import { isMap } from "../../runtime/is-map.ts";
import { CliError, codeOf, messageOf } from "../errors.ts";

export interface ClusterEntry {
  server?: string;
  "certificate-authority"?: string;
  "certificate-authority-data"?: string;
  "insecure-skip-tls-verify"?: boolean;
  "tls-server-name"?: string;
  "proxy-url"?: string;
  extensions?: { name?: string; extension?: unknown }[];
}

export interface ExecEntry {
  apiVersion?: string;
  command?: string;
  args?: string[];
  env?: { name: string; value: string }[];
  installHint?: string;
  interactiveMode?: "Never" | "IfAvailable" | "Always";
  provideClusterInfo?: boolean;
}

export interface UserEntry {
  token?: string;
  tokenFile?: string;
  username?: string;
  password?: string;
  "client-certificate"?: string;
  "client-certificate-data"?: string;
  "client-key"?: string;
  "client-key-data"?: string;
  "auth-provider"?: unknown;
  exec?: ExecEntry;
  as?: string;
  "as-uid"?: string;
  "as-groups"?: string[];
  "as-user-extra"?: Record<string, string[]>;
}

interface ContextEntry {
  cluster?: string;
  user?: string;
  namespace?: string;
}

export interface KubeconfigFile {
  path: string;
  currentContext: string | undefined;
  contexts: Map<string, ContextEntry>;
  clusters: Map<string, ClusterEntry>;
  users: Map<string, UserEntry>;
}

type Mapping = Record<string, unknown>;

const PATH_KEYS = ["certificate-authority", "client-certificate", "client-key", "tokenFile"];

/** Reads one kubeconfig, with its paths made absolute. A file that does not exist is `undefined`. */
export async function readKubeconfigFile(path: string): Promise<KubeconfigFile | undefined> {
  let bytes: Buffer;
  try {
    bytes = await readFile(path);
  } catch (error) {
    if (codeOf(error) === "ENOENT" || codeOf(error) === "ENOTDIR") return undefined;
    throw new CliError(`Cannot read the kubeconfig ${path}: ${messageOf(error)}`, {
      hint: "Check that KUBECONFIG names files that you may read.",
    });
  }
  const root = parse(path, decode(bytes));
  return {
    path,
    currentContext: String(root["current-context"] ?? "") || undefined,
    contexts: namedEntries(path, root, "context"),
    clusters: namedEntries(path, root, "cluster"),
    users: namedEntries(path, root, "user"),
  };
}

/** Windows PowerShell's `>` writes UTF-16. The decoder drops the byte-order mark. */
function decode(bytes: Buffer): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return new TextDecoder("utf-16le").decode(bytes);
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return new TextDecoder("utf-16be").decode(bytes);
  return new TextDecoder().decode(bytes);
}

function parse(path: string, text: string): Mapping {
  const document = parseDocument(text, { uniqueKeys: false, merge: true, logLevel: "silent" });
  // The parser's messages quote the text, which may hold a token.
  const [error] = document.errors;
  if (error) throw invalid(path, `line ${error.linePos?.[0].line} is not valid YAML`);
  let root: unknown;
  try {
    root = document.toJS() ?? {};
  } catch {
    throw invalid(path, "it has a YAML alias that cannot be resolved");
  }
  if (!isMap(root)) throw invalid(path, "it is not a YAML mapping");
  return root;
}

function namedEntries(path: string, root: Mapping, key: string): Map<string, Mapping> {
  const list = root[`${key}s`] ?? [];
  if (!Array.isArray(list) || !list.every(isMap)) throw invalid(path, `"${key}s" is not a list of entries`);
  return new Map(
    list.map((item) => {
      const entry = item[key];
      return [String(item.name ?? ""), isMap(entry) ? withAbsolutePaths(entry, dirname(path)) : {}];
    }),
  );
}

function withAbsolutePaths(entry: Mapping, dir: string): Mapping {
  const result = { ...entry };
  for (const key of PATH_KEYS) {
    if (entry[key]) result[key] = resolve(dir, String(entry[key]));
  }
  if (isMap(entry.exec)) {
    // A bare command is looked up on PATH instead.
    const command = String(entry.exec.command ?? "");
    const isPath = command.includes("/") || command.includes(sep);
    result.exec = { ...entry.exec, command: isPath ? resolve(dir, command) : command };
  }
  return result;
}

function invalid(path: string, problem: string): CliError {
  return new CliError(`Cannot read the kubeconfig ${path}: ${problem}.`, {
    hint: "Correct the file, or get a new one from your cluster's provider.",
  });
}
