import { listFunctions, listViews } from "../../aws/describe.ts";
import type { Invocation } from "../invocation.ts";
import { printView } from "../print-view.ts";
import { type LambdaFlags, onLambda, projectIn } from "./place.ts";

export async function run(invocation: Invocation<LambdaFlags>): Promise<void> {
  const { flags, reporter } = invocation;
  const project = flags.region ? undefined : await projectIn(".", invocation);
  await onLambda(invocation, { project }, async (aws) => {
    const functions = await listFunctions(aws);
    if (functions.length === 0) reporter.step(`funqy has deployed no functions in ${aws.region}.`);
    printView(flags, functions, listViews(functions));
  });
}
