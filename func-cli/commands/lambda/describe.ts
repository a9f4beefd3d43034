import { describeFunction, descriptionViews } from "../../aws/describe.ts";
import type { Invocation } from "../invocation.ts";
import { printView } from "../print-view.ts";
import { chosenFunction, type LambdaFlags, onLambda } from "./place.ts";

export async function run(invocation: Invocation<LambdaFlags>): Promise<void> {
  const { name, project } = await chosenFunction(invocation, invocation.args[0]);
  const description = await onLambda(invocation, { project }, (aws) => describeFunction(aws, name));
  printView(invocation.flags, description, descriptionViews(description));
}
