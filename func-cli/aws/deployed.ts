import {
  type EventSourceMappingConfiguration,
  type FunctionConfiguration,
  GetEventSourceMappingCommand,
  GetFunctionCommand,
  GetFunctionUrlConfigCommand,
  type GetFunctionUrlConfigResponse,
  GetPolicyCommand,
  ListEventSourceMappingsCommand,
  ListTagsCommand,
} from "@aws-sdk/client-lambda";
import { CliError } from "../errors.ts";
import type { Aws } from "./connect.ts";
import { allPages, inBatches, requestIfThere, waitFor } from "./request.ts";

/** On the function and each mapping from the request that makes it, so nothing of ours is ever without it. */
export const OWNER_TAG = "funqy:function";

export interface LambdaFunction extends FunctionConfiguration {
  tags: Record<string, string>;
  isOurs: boolean;
}

export interface Mapping extends EventSourceMappingConfiguration {
  isOurs: boolean;
}

export interface Statement {
  Sid?: string;
  Condition?: { ArnLike?: Record<string, string> };
}

/** All that Lambda holds under one name. Mappings can outlive their function. */
export interface Deployed {
  function: LambdaFunction | undefined;
  url: GetFunctionUrlConfigResponse | undefined;
  statements: Statement[];
  mappings: Mapping[];
}

export async function readDeployed(aws: Aws, name: string): Promise<Deployed> {
  const found = await readFunction(aws, name);
  const [url, statements = [], mappings] = await Promise.all([
    found && readUrl(aws, name),
    found && readStatements(aws, name),
    readMappings(aws, name),
  ]);
  return { function: found, url, statements, mappings };
}

/** As `readDeployed`, for a change: refuses someone else's function, and lets earlier changes end. */
export async function readSettled(aws: Aws, name: string): Promise<Deployed> {
  const deployed = await readDeployed(aws, name);
  const found = deployed.function;
  if (found && !found.isOurs) {
    throw new CliError(
      `The function ${name} in ${aws.region} was not deployed by funqy, so it is left as it is.`,
      {
        hint: `Use another name. Or hand it over, so that a deploy replaces its code, settings and variables: aws lambda tag-resource --region ${aws.region} --resource ${found.FunctionArn} --tags ${OWNER_TAG}=${name}`,
      },
    );
  }
  const mappings = await inBatches(deployed.mappings, async (mapping) => {
    if (!mapping.isOurs || !isMappingBusy(mapping)) return [mapping];
    const settled = await settledMapping(aws, mapping);
    return settled ? [{ ...settled, isOurs: true }] : [];
  });
  return {
    ...deployed,
    function: isFunctionBusy(found) ? await settledFunction(aws, name) : found,
    mappings: mappings.flat(),
  };
}

export async function readFunction(aws: Aws, name: string): Promise<LambdaFunction | undefined> {
  const command = new GetFunctionCommand({ FunctionName: name });
  const found = await requestIfThere(aws, `read the function ${name}`, () => aws.client.send(command));
  if (found?.TagsError) {
    throw new CliError(
      `Cannot read the tags of ${name}, which say who deployed it: ${found.TagsError.Message}`,
      {
        hint: "Allow lambda:ListTags.",
      },
    );
  }
  return (
    found && { ...found.Configuration, tags: found.Tags ?? {}, isOurs: found.Tags?.[OWNER_TAG] === name }
  );
}

export function readUrl(aws: Aws, name: string): Promise<Deployed["url"]> {
  const command = new GetFunctionUrlConfigCommand({ FunctionName: name });
  return requestIfThere(aws, `read the URL of ${name}`, () => aws.client.send(command));
}

export function settledFunction(aws: Aws, name: string): Promise<LambdaFunction | undefined> {
  return waitFor(aws, `the function ${name}`, () => readFunction(aws, name), isFunctionBusy);
}

export function settledMapping(
  aws: Aws,
  { UUID, EventSourceArn }: EventSourceMappingConfiguration,
): Promise<EventSourceMappingConfiguration | undefined> {
  const what = `the mapping of ${EventSourceArn}`;
  const send = (): Promise<EventSourceMappingConfiguration> =>
    aws.client.send(new GetEventSourceMappingCommand({ UUID }));
  return waitFor(aws, what, () => requestIfThere(aws, `read ${what}`, send), isMappingBusy);
}

export function notDeployed(aws: Aws, name: string): CliError {
  return new CliError(`There is no function ${name} in ${aws.region}.`, {
    hint: "Deploy it with func deploy --target lambda, or look elsewhere with --region or --profile.",
  });
}

function isFunctionBusy(found: FunctionConfiguration | undefined): boolean {
  return (
    found?.State === "Pending" || found?.State === "Deleting" || found?.LastUpdateStatus === "InProgress"
  );
}

export function isMappingBusy(mapping: EventSourceMappingConfiguration | undefined): boolean {
  return /^(Creating|Enabling|Disabling|Updating|Deleting)$/.test(mapping?.State ?? "");
}

async function readStatements(aws: Aws, name: string): Promise<Statement[]> {
  const command = new GetPolicyCommand({ FunctionName: name });
  const found = await requestIfThere(aws, `read the policy of ${name}`, () => aws.client.send(command));
  return found?.Policy ? [JSON.parse(found.Policy).Statement ?? []].flat() : [];
}

async function readMappings(aws: Aws, name: string): Promise<Mapping[]> {
  const pages = await allPages((Marker) =>
    requestIfThere(aws, `list the mappings of ${name}`, () =>
      aws.client.send(new ListEventSourceMappingsCommand({ FunctionName: name, Marker })),
    ),
  );
  const mappings = pages.flatMap((page) => page.EventSourceMappings ?? []);
  return inBatches(mappings, async (mapping) => {
    const command = new ListTagsCommand({ Resource: mapping.EventSourceMappingArn });
    const found = await requestIfThere(aws, "read a mapping's tags", () => aws.client.send(command));
    return { ...mapping, isOurs: found?.Tags?.[OWNER_TAG] === name };
  });
}
