import * as z from "zod";
import { checkedText, uniqueList } from "./values.ts";

const SOURCE_ARNS = {
  sqs: /^arn:aws[-a-z]*:sqs:[-a-z\d]+:\d{12}:[-\w]{1,80}(\.fifo)?$/,
  kinesis: /^arn:aws[-a-z]*:kinesis:[-a-z\d]+:\d{12}:stream\/[-.\w]+(\/consumer\/[-.\w]+:\d+)?$/,
  dynamodb: /^arn:aws[-a-z]*:dynamodb:[-a-z\d]+:\d{12}:table\/[-.\w]+\/stream\/[-.:\w]+$/,
  kafka: /^arn:aws[-a-z]*:kafka:[-a-z\d]+:\d{12}:cluster\/[-\w]+\/[-\w]+$/,
  sns: /^arn:aws[-a-z]*:sns:[-a-z\d]+:\d{12}:[-\w]{1,256}$/,
  s3: /^arn:aws[-a-z]*:s3:::[-.a-z\d]{3,63}$/,
  events: /^arn:aws[-a-z]*:events:[-a-z\d]+:\d{12}:rule\/[-./\w]+$/,
};

type SourceKind = keyof typeof SOURCE_ARNS;

export function kindOf(arn: string): SourceKind | undefined {
  return (Object.keys(SOURCE_ARNS) as SourceKind[]).find((kind) => SOURCE_ARNS[kind].test(arn));
}

/** These call the function themselves. Lambda polls the others, through a mapping. */
export function isPushed(kind: SourceKind | undefined): kind is "sns" | "s3" | "events" {
  return kind === "sns" || kind === "s3" || kind === "events";
}

export const REGION = /^[a-z]{2,4}(-[a-z]+)+-\d+$/;

const sourceKeys = z.object({
  arn: checkedText((arn) =>
    kindOf(arn)
      ? undefined
      : "must be the ARN of an SQS queue, a Kinesis or DynamoDB stream, an MSK cluster, a standard SNS topic, an S3 bucket or an EventBridge rule",
  ).describe("The queue, stream, MSK cluster, SNS topic, S3 bucket or EventBridge rule."),
  batchSize: z
    .int()
    .min(1)
    .max(10_000)
    .optional()
    .describe("The most records in one invocation. Default: 10 for SQS, else 100."),
  batchWindow: z.int().min(0).max(300).optional().describe("Seconds to spend gathering a batch."),
  startingPosition: z
    .enum(["earliest", "latest"])
    .optional()
    .describe("Where a new mapping starts in a stream or topic. Default: latest."),
  topic: z
    .string()
    .regex(/^[-\w][-.\w]{0,248}$/, 'must be one topic: letters, digits, ".", "_" and "-"')
    .optional()
    .describe("The Kafka topic to read from an MSK cluster."),
  enabled: z.boolean().optional().describe("false pauses the polling, and keeps the position."),
});

export type LambdaSource = z.output<typeof sourceKeys>;

const source = sourceKeys.superRefine((entry, context) => {
  for (const [key, message] of sourceProblems(entry))
    context.addIssue({ code: "custom", path: [key], message });
});

function* sourceProblems({ arn, ...options }: LambdaSource): Iterable<[key: string, message: string]> {
  const kind = kindOf(arn);
  const { batchSize = 10, batchWindow = 0, startingPosition, topic } = options;
  if (isPushed(kind)) {
    for (const key of Object.keys(options)) yield [key, "is only for sources that Lambda polls"];
    return;
  }
  if (kind === "kafka" && !topic) yield ["arn", "is an MSK cluster, so the entry needs a topic"];
  if (kind && kind !== "kafka" && topic) yield ["topic", "is only for an MSK cluster"];
  if (kind !== "sqs") return;
  if (startingPosition) yield ["startingPosition", "is only for streams and Kafka"];
  if (arn.endsWith(".fifo")) {
    if (batchSize > 10) yield ["batchSize", "must be at most 10 for a FIFO queue"];
    if (batchWindow > 0) yield ["batchWindow", "is not for a FIFO queue"];
  } else if (batchSize > 10 && batchWindow === 0) {
    yield ["batchSize", "can be above 10 for a queue only with a batchWindow of at least 1"];
  }
}

const url = z.object({
  auth: z
    .enum(["iam", "none"])
    .optional()
    .describe("iam, the default, takes only signed requests. none lets anyone call."),
  stream: z.boolean().optional().describe("Sends each reply as it is written, not when it is whole."),
});

export const lambda = z.object({
  role: z
    .string()
    .regex(
      /^arn:aws[-a-z]*:iam::\d{12}:role\/[-+=,.@/\w]+$/,
      "must be a role's ARN, such as arn:aws:iam::123456789012:role/my-function",
    )
    .describe("The ARN of the IAM role that the function runs as."),
  region: z
    .string()
    .regex(REGION, "must be a region such as eu-west-1")
    .optional()
    .describe("The AWS region. Default: AWS_REGION, else the profile's."),
  runtime: z
    .string()
    .regex(/^nodejs[2-9]\d\.x$/, "must be one of Lambda's Node runtimes, such as nodejs22.x")
    .optional()
    .describe("Lambda's Node runtime. Default: nodejs24.x."),
  architecture: z.enum(["x86_64", "arm64"]).optional().describe("The processor. Default: x86_64."),
  memory: z.int().min(128).max(10_240).optional().describe("Memory in MB. Default: 256."),
  timeout: z.int().min(1).max(900).optional().describe("Seconds that one invocation may take. Default: 30."),
  url: url.optional().describe("Gives the function a URL."),
  sources: uniqueList(source, "arn and topic", (entry) => `${entry.arn} ${entry.topic ?? ""}`).describe(
    "Where the function's events come from.",
  ),
});

export type LambdaConfig = z.output<typeof lambda>;
