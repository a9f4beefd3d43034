import { onTestFinished, vi } from "vitest";
import { type Aws, withAws } from "../../../func-cli/aws/connect.ts";
import { readSettled } from "../../../func-cli/aws/deployed.ts";
import { planDeploy } from "../../../func-cli/aws/plan.ts";
import { carryOut } from "../../../func-cli/aws/step.ts";
import { variablesOf } from "../../../func-cli/aws/variables.ts";
import { zipOf } from "../../../func-cli/aws/zip.ts";
import { parseConfig } from "../../../func-cli/project/parse.ts";
import { REGION, ROLE, startLambda } from "../../support/aws/index.ts";
import { recordingReporter } from "../../support/reporter.ts";

export function funcYaml(lambda: object, { name = "sample", envs = {} } = {}) {
  const run = { envs: Object.entries(envs).map(([name, value]) => ({ name, value })) };
  return JSON.stringify({ name, run, deploy: { lambda: { role: ROLE, region: REGION, ...lambda } } });
}

/** The deployer in this process, on the real SDK, with a one-file bundle. */
export async function deployRig() {
  const lambda = await startLambda();
  const isolated = {
    AWS_PROFILE: undefined,
    AWS_ENDPOINT_URL_LAMBDA: undefined,
    AWS_CONFIG_FILE: "/dev/null",
  };
  for (const [name, value] of Object.entries({ ...isolated, ...lambda.env })) vi.stubEnv(name, value);
  onTestFinished(() => void vi.unstubAllEnvs());
  const reporter = recordingReporter();
  const connected = <T>(work: (aws: Aws) => Promise<T>, timeoutSeconds = 20) =>
    withAws({ region: REGION, profile: undefined, reporter, timeoutSeconds }, work);

  async function deploy(
    settings: object,
    { code = "1", timeout = 20, diesAfter = Infinity, ...rest }: any = {},
  ) {
    const { config } = parseConfig(funcYaml(settings, rest), "func.yaml");
    const zip = await zipOf([{ path: "index.mjs", part: "function", contents: Buffer.from(code) }]);
    const { variables } = variablesOf(config, {});
    const wanted = {
      name: config.name,
      lambda: config.deploy.lambda!,
      handler: "index.handler",
      zip,
      variables,
    };
    return connected(async (aws) => {
      dieAfterWrites(aws, diesAfter);
      const steps = planDeploy(aws, wanted, await readSettled(aws, config.name));
      await carryOut(aws, steps);
      return steps.map(({ action }) => action);
    }, timeout);
  }
  return { ...lambda, reporter, connected, deploy };
}

/** The write takes effect, and its answer is never seen. */
function dieAfterWrites({ client }: Aws, writes: number) {
  const send = client.send.bind(client);
  client.send = async (command) => {
    const result = await send(command);
    if (!/^(Get|List)/.test(command.constructor.name) && --writes === 0) throw new Error("killed");
    return result;
  };
}
