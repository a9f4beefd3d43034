import { quote, Refusal } from "../../../runtime/errors.ts";
import { base64Data, type EventInput } from "../../../runtime/event/binary.ts";
import { recordEvent, timeOf } from "./message.ts";
import type { SourceRecord } from "./record.ts";

/** One member, named for the value's type: `{ "S": "text" }`. */
type Typed = Record<string, unknown>;
type Item = Record<string, Typed>;

interface DynamoRecord {
  eventID?: string;
  eventName: string;
  eventSourceARN?: string;
  dynamodb?: {
    ApproximateCreationDateTime?: number;
    SequenceNumber?: string;
    Keys?: Item;
    NewImage?: Item;
    OldImage?: Item;
  };
}

export function dynamoRecord(raw: DynamoRecord): SourceRecord {
  const { ApproximateCreationDateTime, SequenceNumber, Keys, NewImage, OldImage } = raw.dynamodb ?? {};
  return {
    raw,
    itemIdentifier: SequenceNumber,
    sourceArn: raw.eventSourceARN,
    lane: "shard",
    read(): EventInput {
      const attributes = {
        id: raw.eventID ?? SequenceNumber,
        source: raw.eventSourceARN ?? "aws:dynamodb",
        type: `com.amazonaws.dynamodb.${raw.eventName}`,
        time: timeOf(Number(ApproximateCreationDateTime) * 1000),
      };
      const value = {
        eventName: raw.eventName,
        keys: plainItem(Keys ?? {}),
        ...(NewImage && { newImage: plainItem(NewImage) }),
        ...(OldImage && { oldImage: plainItem(OldImage) }),
      };
      return recordEvent(attributes, { value });
    },
  };
}

function plainItem(item: Item): Record<string, unknown> {
  return Object.fromEntries(Object.entries(item).map(([name, typed]) => [name, plainValue(typed)]));
}

function plainValue(typed: Typed): unknown {
  const [type = "", value] = Object.entries(typed)[0] ?? [];
  switch (type) {
    case "S":
    case "BOOL":
      return value;
    case "NULL":
      return null;
    case "N":
      return plainNumber(String(value));
    case "B":
      return base64Data(value, "a binary attribute");
    case "M":
      return plainItem(value as Item);
    case "L":
      return (value as Typed[]).map(plainValue);
    case "SS":
    case "NS":
    case "BS":
      return (value as string[]).map((member) => plainValue({ [type.charAt(0)]: member }));
    default:
      throw new Refusal(400, `DynamoDB has no attribute type ${quote(type)}.`);
  }
}

/** DynamoDB keeps 38 digits. A number that a double would change stays text. */
function plainNumber(text: string): number | string {
  const digits = (number: string): string => number.replace(/e.*|\D/gi, "").replace(/^0+|0+$/g, "");
  const number = Number(text);
  return Math.abs(number) <= Number.MAX_SAFE_INTEGER && digits(String(number)) === digits(text)
    ? number
    : text;
}
