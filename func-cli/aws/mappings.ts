import {
  CreateEventSourceMappingCommand,
  DeleteEventSourceMappingCommand,
  type EventSourceMappingConfiguration,
  type EventSourcePosition,
  UpdateEventSourceMappingCommand,
  type UpdateEventSourceMappingRequest,
} from "@aws-sdk/client-lambda";
import { CliError } from "../errors.ts";
import { isPushed, kindOf, type LambdaSource } from "../project/schema/lambda.ts";
import type { Aws } from "./connect.ts";
import { isMappingBusy, type Mapping, OWNER_TAG, settledMapping } from "./deployed.ts";
import { request, requestIfThere } from "./request.ts";
import type { Step } from "./step.ts";

const REPORTS = "ReportBatchItemFailures";

type Options = Omit<UpdateEventSourceMappingRequest, "UUID" | "FunctionName">;

interface MappingPlan {
  steps: Step[];
  /** The sources whose mappings heed a list of failed records, before the steps and after them. */
  reporting: { before: string[]; after: string[] };
}

export function planMappings(
  aws: Aws,
  name: string,
  sources: LambdaSource[],
  mappings: Mapping[],
): MappingPlan {
  const polled = sources.filter(({ arn }) => !isPushed(kindOf(arn)));
  const steps = mappings
    .filter((mapping) => mapping.isOurs && !polled.some((source) => serves(mapping, source)))
    .map((mapping) => removeMapping(aws, mapping));
  const reporting: MappingPlan["reporting"] = { before: [], after: [] };
  for (const source of polled) {
    const found = mappings.filter((mapping) => serves(mapping, source));
    const ours = found.find(({ isOurs }) => isOurs);
    if (ours) steps.push(...update(aws, source, ours));
    else if (found.length === 0) steps.push(create(aws, name, source));
    else
      aws.reporter.warn(
        `${source.arn} has a mapping that funqy did not make (${found[0]?.UUID}). It is left as it is.`,
      );

    if (!canReport(source) || !found.every((mapping) => mapping === ours || reports(mapping))) continue;
    reporting.after.push(source.arn);
    if (found.length > 0 && found.every(reports)) reporting.before.push(source.arn);
  }
  return { steps, reporting };
}

export function removeMapping(aws: Aws, mapping: Mapping): Step {
  const action = `remove the mapping of ${sourceOf(mapping)}`;
  async function run(): Promise<void> {
    await requestIfThere(aws, action, () =>
      aws.client.send(new DeleteEventSourceMappingCommand({ UUID: mapping.UUID })),
    );
    await settledMapping(aws, mapping);
  }
  return { action, run };
}

export function sourceOf({
  EventSourceArn = "self-managed Kafka",
  Topics,
}: EventSourceMappingConfiguration): string {
  return Topics?.length ? `${EventSourceArn} (${Topics.join(", ")})` : EventSourceArn;
}

function create(aws: Aws, name: string, source: LambdaSource): Step {
  const input = {
    FunctionName: name,
    EventSourceArn: source.arn,
    ...optionsOf(source),
    StartingPosition: positionOf(source),
    Topics: source.topic ? [source.topic] : undefined,
    Tags: { [OWNER_TAG]: name },
  };
  return change(aws, `map ${sourceOf(input)}`, source, () =>
    aws.client.send(new CreateEventSourceMappingCommand(input)),
  );
}

function update(aws: Aws, source: LambdaSource, mapping: Mapping): Step[] {
  if (source.startingPosition && positionOf(source) !== mapping.StartingPosition)
    aws.reporter.warn(
      `startingPosition applies only to a new mapping. That of ${source.arn} keeps its place.`,
    );
  const options = optionsOf(source);
  const isSame =
    options.Enabled === (mapping.State === "Enabled") &&
    options.BatchSize === mapping.BatchSize &&
    (options.MaximumBatchingWindowInSeconds === undefined ||
      options.MaximumBatchingWindowInSeconds === (mapping.MaximumBatchingWindowInSeconds ?? 0)) &&
    (!canReport(source) || reports(mapping));
  if (isSame) return [];
  const command = new UpdateEventSourceMappingCommand({ UUID: mapping.UUID, ...options });
  return [change(aws, `update the mapping of ${sourceOf(mapping)}`, source, () => aws.client.send(command))];
}

function change(
  aws: Aws,
  action: string,
  source: LambdaSource,
  send: () => Promise<EventSourceMappingConfiguration>,
): Step {
  async function run(): Promise<void> {
    const settled = await settledMapping(aws, await request(aws, action, send));
    if (settled?.State === (source.enabled === false ? "Disabled" : "Enabled")) return;
    const reason = settled?.LastProcessingResult ?? settled?.StateTransitionReason ?? "no reason is given";
    throw new CliError(`The mapping of ${source.arn} is ${settled?.State ?? "gone"}: ${reason}`, {
      hint: "Check that the source exists and that deploy.lambda.role may read it.",
    });
  }
  return { action, run };
}

function optionsOf(source: LambdaSource): Options {
  const kind = kindOf(source.arn);
  // A FIFO queue has no window, and Kafka's default of half a second cannot be written.
  const usualWindow = kind === "kafka" || source.arn.endsWith(".fifo") ? undefined : 0;
  return {
    Enabled: source.enabled ?? true,
    BatchSize: source.batchSize ?? (kind === "sqs" ? 10 : 100),
    MaximumBatchingWindowInSeconds: source.batchWindow ?? usualWindow,
    FunctionResponseTypes: canReport(source) ? [REPORTS] : undefined,
  };
}

function positionOf({ arn, startingPosition }: LambdaSource): EventSourcePosition | undefined {
  if (kindOf(arn) === "sqs") return undefined;
  return startingPosition === "earliest" ? "TRIM_HORIZON" : "LATEST";
}

function serves({ EventSourceArn, Topics }: Mapping, { arn, topic }: LambdaSource): boolean {
  return EventSourceArn === arn && Topics?.[0] === topic;
}

/** Kafka's mappings can only in provisioned mode, which is paid for by the hour. */
function canReport({ arn }: LambdaSource): boolean {
  return kindOf(arn) !== "kafka";
}

/** A mapping that is changing shows settings that may not hold yet. */
function reports(mapping: Mapping): boolean {
  return !isMappingBusy(mapping) && mapping.FunctionResponseTypes?.includes(REPORTS) === true;
}
