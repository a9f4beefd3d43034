import { randomUUID } from "node:crypto";
import { type Account, arnOf, check, conflict, missing, Refusal } from "./account.ts";

export function mappingActions(account: Account) {
  function mapping(id: string) {
    const found = account.mappings.get(id);
    if (!found) throw missing(`Mapping ${id}`);
    return found;
  }
  function idle(id: string) {
    if (mapping(id).change)
      throw new Refusal(400, "ResourceInUseException", "The event source mapping is in use.");
    return mapping(id);
  }
  /** Reads show the new settings at once, while the poller keeps the old ones until the change ends. */
  function begin(found, State: string, isEnabled: boolean) {
    found.config.State = State;
    account.begin(found, () => {
      found.config.State = isEnabled ? "Enabled" : "Disabled";
      found.live = structuredClone(found.config);
    });
    return found.config;
  }
  const mappingsOf = (name: string) =>
    [...account.mappings.values()]
      .map(({ config }) => config)
      .filter(({ FunctionArn }) => FunctionArn.endsWith(`:${name}`));

  return {
    CreateEventSourceMapping({ FunctionName, Tags = {}, Enabled = true, ...settings }) {
      const { FunctionArn } = account.function(FunctionName).config;
      checkSettings(settings);
      const twin = mappingsOf(FunctionName).find(
        (each) =>
          each.EventSourceArn === settings.EventSourceArn && each.Topics?.[0] === settings.Topics?.[0],
      );
      if (twin)
        throw conflict(`An event source mapping with this source and function already exists: ${twin.UUID}`);
      const UUID = randomUUID();
      const EventSourceMappingArn = arnOf("lambda", `event-source-mapping:${UUID}`);
      account.mappings.set(UUID, {
        config: { ...settings, UUID, FunctionArn, EventSourceMappingArn },
        tags: Tags,
      });
      return begin(mapping(UUID), "Creating", Enabled);
    },
    GetEventSourceMapping({ id }) {
      account.read(mapping(id));
      return mapping(id).config;
    },
    ListEventSourceMappings({ FunctionName, Marker }) {
      const [EventSourceMappings, NextMarker] = account.page(mappingsOf(FunctionName), Marker);
      return { EventSourceMappings, NextMarker };
    },
    UpdateEventSourceMapping({ id, Enabled, ...settings }) {
      const found = idle(id);
      checkSettings({ ...found.config, ...settings });
      Object.assign(found.config, settings);
      return begin(found, "Updating", Enabled ?? found.config.State === "Enabled");
    },
    DeleteEventSourceMapping({ id }) {
      const found = idle(id);
      found.config.State = "Deleting";
      account.begin(found, () => account.mappings.delete(id));
      return found.config;
    },
  };
}

function checkSettings({
  EventSourceArn: arn,
  BatchSize = 10,
  MaximumBatchingWindowInSeconds: window,
  ...rest
}: any) {
  const service = arn.split(":")[2];
  check(["sqs", "kinesis", "dynamodb", "kafka"].includes(service), "Unrecognized event source");
  check(BatchSize <= (arn.endsWith(".fifo") ? 10 : 10_000), "BatchSize is too large");
  check(!(arn.endsWith(".fifo") && window), "Batching window is not supported for FIFO queues");
  check(service !== "sqs" || BatchSize <= 10 || window > 0, "A batch above 10 needs a window");
  check((service === "sqs") === !rest.StartingPosition, "StartingPosition is for streams, which need one");
  check((service === "kafka") === (rest.Topics?.length === 1), "Topics is for Kafka, which needs one");
  check(service !== "kafka" || !rest.FunctionResponseTypes?.length, "Kafka needs provisioned mode for that");
}
