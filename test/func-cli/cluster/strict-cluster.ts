import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { parse, stringify } from "yaml";
import { connect } from "../../../func-cli/cluster/index.ts";
import { CliError } from "../../../func-cli/errors.ts";
import { startCluster } from "../../support/kube/index.ts";
import { recordingReporter } from "../../support/reporter.ts";
import { tempDir } from "../../support/temp.ts";

export async function startServer(options = {}) {
  const server = await startCluster(options);
  onTestFinished(() => server.close());
  return server;
}

/** Connects with a copy of the server's kubeconfig, its cluster entry amended and its user replaced. */
export async function connectTo(server, { cluster: changes, user, env }: any = {}) {
  const config = parse(readFileSync(server.kubeconfig, "utf8"));
  Object.assign(config.clusters[0].cluster, changes);
  if (user) config.users[0].user = user;
  const HOME = tempDir({ config: stringify(config) });
  const reporter = recordingReporter();
  const cluster = await connect({ env: { HOME, KUBECONFIG: join(HOME, "config"), ...env }, reporter });
  onTestFinished(() => cluster.close());
  return { cluster, reporter };
}

/** The message and hint of the CliError that `work` must throw. */
export async function failureOf(work) {
  const error = await work.catch((thrown) => thrown);
  expect(error).toBeInstanceOf(CliError);
  expect(error.hint).toBeTruthy();
  return `${error.message}\n${error.hint}`;
}
