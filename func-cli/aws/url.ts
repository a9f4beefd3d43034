import {
  CreateFunctionUrlConfigCommand,
  DeleteFunctionUrlConfigCommand,
  TagResourceCommand,
  UntagResourceCommand,
  UpdateFunctionUrlConfigCommand,
} from "@aws-sdk/client-lambda";
import type { LambdaConfig } from "../project/schema/lambda.ts";
import type { Aws } from "./connect.ts";
import { type Deployed, readFunction } from "./deployed.ts";
import { removal, type Step, step } from "./step.ts";

/** A URL has no tags, so the function has this one from before our URL is made until after it is gone. */
const URL_TAG = "funqy:url";

/** `close` narrows who can call, and goes before new code. `open` goes after it. */
export function planUrl(
  aws: Aws,
  name: string,
  wanted: LambdaConfig["url"],
  deployed: Deployed,
): { close: Step[]; open: Step[] } {
  const { url } = deployed;
  const isOurs = deployed.function?.tags[URL_TAG] !== undefined;
  const close: Step[] = [];
  const open: Step[] = [];
  if (!wanted) {
    if (url && !isOurs)
      aws.reporter.warn(
        `${name} has a URL that funqy did not make, with auth ${url.AuthType}. It is left as it is.`,
      );
    if (url && isOurs) close.push(removeUrl(aws, name));
    const untag = new UntagResourceCommand({ Resource: deployed.function?.FunctionArn, TagKeys: [URL_TAG] });
    if (isOurs) close.push(step(aws, `remove the tag ${URL_TAG}`, () => aws.client.send(untag)));
    return { close, open };
  }

  const AuthType = wanted.auth === "none" ? "NONE" : "AWS_IAM";
  const InvokeMode = wanted.stream ? "RESPONSE_STREAM" : "BUFFERED";
  const settings = { FunctionName: name, AuthType, InvokeMode } as const;
  const summary = `the URL (${AuthType === "NONE" ? "public" : "IAM auth"}, ${wanted.stream ? "streamed" : "buffered"})`;
  if (!isOurs) open.push(claimUrl(aws, name));
  if (!url) {
    open.push(
      step(aws, `create ${summary}`, () => aws.client.send(new CreateFunctionUrlConfigCommand(settings))),
    );
    return { close, open };
  }
  if (url.AuthType === "NONE" && AuthType === "AWS_IAM") {
    const command = new UpdateFunctionUrlConfigCommand({ FunctionName: name, AuthType });
    close.push(step(aws, "require IAM auth at the URL", () => aws.client.send(command)));
  }
  if ((AuthType === "NONE" && url.AuthType !== "NONE") || (url.InvokeMode ?? "BUFFERED") !== InvokeMode)
    open.push(
      step(aws, `update ${summary}`, () => aws.client.send(new UpdateFunctionUrlConfigCommand(settings))),
    );
  return { close, open };
}

export function removeUrl(aws: Aws, name: string): Step {
  return removal(aws, "remove the URL", () =>
    aws.client.send(new DeleteFunctionUrlConfigCommand({ FunctionName: name })),
  );
}

function claimUrl(aws: Aws, name: string): Step {
  const action = `add the tag ${URL_TAG}`;
  async function run(): Promise<unknown> {
    const Resource = (await readFunction(aws, name))?.FunctionArn;
    const command = new TagResourceCommand({ Resource, Tags: { [URL_TAG]: "true" } });
    return step(aws, action, () => aws.client.send(command)).run();
  }
  return { action, run };
}
