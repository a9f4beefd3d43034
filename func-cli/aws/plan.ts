import { DeleteFunctionCommand } from "@aws-sdk/client-lambda";
import type { Aws } from "./connect.ts";
import type { Deployed } from "./deployed.ts";
import { configure, functionSteps, type Wanted } from "./function-steps.ts";
import { planMappings, removeMapping, sourceOf } from "./mappings.ts";
import { planPermissions } from "./permissions.ts";
import { removal, type Step } from "./step.ts";
import { planUrl, removeUrl } from "./url.ts";
import { checkSize, PARTIAL_BATCH, withPartialBatch } from "./variables.ts";

/**
 * The order holds two promises wherever a deploy stops. New code is never open to callers whom
 * func.yaml no longer allows. And the function is told that it may list failed records only for a
 * source whose mapping heeds the list: any other mapping would acknowledge them.
 */
export function planDeploy(aws: Aws, wanted: Wanted, deployed: Deployed): Step[] {
  const { name, lambda } = wanted;
  const { steps: mappingSteps, reporting } = planMappings(aws, name, lambda.sources, deployed.mappings);
  const meanwhile = { ...wanted, variables: withPartialBatch(wanted.variables, reporting.before) };
  const finished = { ...wanted, variables: withPartialBatch(wanted.variables, reporting.after) };
  checkSize(finished.variables);
  const url = planUrl(aws, name, lambda.url, deployed);
  const permissions = planPermissions(aws, name, lambda, deployed.statements);
  return [
    ...permissions.revoke,
    ...url.close,
    ...functionSteps(aws, meanwhile, deployed.function),
    ...url.open,
    ...permissions.grant,
    ...mappingSteps,
    ...(reporting.after.length > reporting.before.length
      ? [configure(aws, finished, `update variable ${PARTIAL_BATCH}`)]
      : []),
  ];
}

/** Lambda keeps a deleted function's mappings, and may hand its URL to a new function of that name. */
export function planDelete(aws: Aws, name: string, deployed: Deployed, withMappings: boolean): Step[] {
  const steps: Step[] = [];
  for (const mapping of deployed.mappings) {
    if (!mapping.isOurs)
      aws.reporter.warn(`The mapping of ${sourceOf(mapping)} stays: funqy did not make it.`);
    else if (withMappings) steps.push(removeMapping(aws, mapping));
  }
  if (deployed.url) steps.push(removeUrl(aws, name));
  const command = new DeleteFunctionCommand({ FunctionName: name });
  if (deployed.function) steps.push(removal(aws, "remove the function", () => aws.client.send(command)));
  return steps;
}
