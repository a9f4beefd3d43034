import { invokeFunction } from "../../aws/invoke.ts";
import { checkRoute } from "../../invoke/flags.ts";
import { showReply } from "../../invoke/reply.ts";
import { buildRequest, type RequestFlags } from "../../invoke/request.ts";
import { parseAssignments } from "../assignments.ts";
import type { Invocation } from "../invocation.ts";
import { withFunction } from "../invoke.ts";
import { chosenFunction, type LambdaFlags, onLambda } from "./place.ts";

/** Longer than Lambda's longest invocation. */
const SILENCE_SECONDS = 930;

interface InvokeFlags extends LambdaFlags, RequestFlags {
  extension?: string[];
}

export async function run(invocation: Invocation<InvokeFlags>): Promise<void> {
  const { flags, args, reporter } = invocation;
  checkRoute(flags, args[0]);
  const { name, project } = await chosenFunction(invocation, flags.name);
  const extensions = parseAssignments("--extension", flags.extension);
  const request = await buildRequest(flags, extensions, project?.config.invoke);
  await onLambda(
    invocation,
    { project, timeoutSeconds: 20, silenceSeconds: SILENCE_SECONDS },
    async (aws) => {
      // Only the event holds this address. By its form the adapter knows that the reply may stream.
      const url = withFunction(`https://func.lambda-url.${aws.region}.on.aws`, args[0]);
      reporter.step(`${request.method} ${url.pathname} of ${name} on Lambda in ${aws.region}`);
      await showReply(await invokeFunction(aws, name, url, request), flags.output === "json", reporter);
    },
  );
}
