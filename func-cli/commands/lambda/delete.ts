import { readSettled } from "../../aws/deployed.ts";
import { pushSourceOf } from "../../aws/permissions.ts";
import { planDelete } from "../../aws/plan.ts";
import { carryOut } from "../../aws/step.ts";
import { CliError } from "../../errors.ts";
import { agrees, requireTerminal } from "../confirm.ts";
import type { Invocation } from "../invocation.ts";
import { printView } from "../print-view.ts";
import { chosenFunction, type LambdaFlags, onLambda } from "./place.ts";

interface DeleteFlags extends LambdaFlags {
  all: "true" | "false";
  confirm?: boolean;
}

export async function run(invocation: Invocation<DeleteFlags>): Promise<void> {
  const { flags, args, reporter } = invocation;
  if (flags.confirm) requireTerminal();
  const { name, project } = await chosenFunction(invocation, args[0]);
  await onLambda(invocation, { project }, async (aws) => {
    const { region } = aws;
    const deployed = await readSettled(aws, name);
    const steps = planDelete(aws, name, deployed, flags.all === "true");
    const changes = steps.map(({ action }) => action);
    if (steps.length > 0) reporter.step(`Deleting ${name} from Lambda in ${region}`);
    if (steps.length > 0 && flags.confirm) {
      reporter.step(changes.map((change) => `  ${change}`).join("\n"));
      if (!(await agrees("Go on? [y/N] "))) throw new CliError("Nothing was deleted.");
    }
    await carryOut(aws, steps);
    for (const source of deployed.statements.flatMap((statement) => pushSourceOf(statement) ?? []))
      reporter.step(`${source} may still send to the function. Remove that at the source.`);
    const human =
      steps.length > 0 ? `${name} is deleted.` : `There is nothing of ${name} to delete in ${region}.`;
    printView(flags, { name, region, changes }, { human });
  });
}
