import { createHash } from "node:crypto";
import {
  AddPermissionCommand,
  type AddPermissionRequest,
  RemovePermissionCommand,
} from "@aws-sdk/client-lambda";
import { isPushed, kindOf, type LambdaConfig } from "../project/schema/lambda.ts";
import type { Aws } from "./connect.ts";
import type { Statement } from "./deployed.ts";
import { removal, type Step, step } from "./step.ts";

const SOURCE_PREFIX = "funqy-source-";

type Grant = Omit<AddPermissionRequest, "FunctionName">;

/** A URL with no auth answers 403 unless it has both. */
const PUBLIC: Grant[] = [
  {
    StatementId: "funqy-public-url",
    Principal: "*",
    Action: "lambda:InvokeFunctionUrl",
    FunctionUrlAuthType: "NONE",
  },
  {
    StatementId: "funqy-public-invoke",
    Principal: "*",
    Action: "lambda:InvokeFunction",
    InvokedViaFunctionUrl: true,
  },
];

/** Statements are told apart by their ids, and those of others are left alone. */
export function planPermissions(
  aws: Aws,
  name: string,
  lambda: LambdaConfig,
  statements: Statement[],
): { revoke: Step[]; grant: Step[] } {
  const wanted = [...(lambda.url?.auth === "none" ? PUBLIC : []), ...sourceGrants(lambda)];
  const revoke = statements
    .filter(
      ({ Sid }) => Sid?.startsWith(SOURCE_PREFIX) || PUBLIC.some(({ StatementId }) => StatementId === Sid),
    )
    .filter(({ Sid }) => !wanted.some(({ StatementId }) => StatementId === Sid))
    .map((statement) =>
      removal(aws, `revoke ${pushSourceOf(statement) ?? `public access (${statement.Sid})`}`, () =>
        aws.client.send(new RemovePermissionCommand({ FunctionName: name, StatementId: statement.Sid })),
      ),
    );
  const grant = wanted
    .filter(({ StatementId }) => !statements.some(({ Sid }) => Sid === StatementId))
    .map((each) =>
      step(aws, `allow ${each.SourceArn ?? `public access (${each.StatementId})`}`, () =>
        aws.client.send(new AddPermissionCommand({ FunctionName: name, ...each })),
      ),
    );
  return { revoke, grant };
}

export function pushSourceOf({ Sid, Condition }: Statement): string | undefined {
  return Sid?.startsWith(SOURCE_PREFIX) ? Condition?.ArnLike?.["AWS:SourceArn"] : undefined;
}

/** What each push source needs on its own side, which Lambda's API can neither make nor see. */
export function remainingWork({ sources }: LambdaConfig, functionArn: string): string[] {
  return sources.flatMap(({ arn }) => {
    const kind = kindOf(arn);
    const region = arn.split(":")[3];
    if (kind === "sns")
      return `Subscribe the function to the topic: aws sns subscribe --region ${region} --topic-arn ${arn} --protocol lambda --notification-endpoint ${functionArn}`;
    if (kind === "s3")
      return `Add ${functionArn} to the event notifications of the bucket ${arn.split(":").at(-1)}.`;
    if (kind !== "events") return [];
    const path = arn.split("/").slice(1);
    const bus = path.slice(0, -1).join("/") || "default";
    return `Make the function a target of the rule: aws events put-targets --region ${region} --event-bus-name ${bus} --rule ${path.at(-1)} --targets Id=${functionArn.split(":").at(-1)},Arn=${functionArn}`;
  });
}

function sourceGrants({ sources, role }: LambdaConfig): Grant[] {
  return sources.flatMap(({ arn }) => {
    const kind = kindOf(arn);
    if (!isPushed(kind)) return [];
    return {
      StatementId: SOURCE_PREFIX + createHash("sha256").update(arn).digest("hex").slice(0, 16),
      Action: "lambda:InvokeFunction",
      Principal: `${kind}.amazonaws.com`,
      SourceArn: arn,
      // A bucket's ARN names no account, and anyone can take the name of a deleted bucket.
      SourceAccount: kind === "s3" ? role.split(":")[4] : undefined,
    };
  });
}
