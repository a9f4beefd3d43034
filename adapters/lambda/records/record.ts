import type { EventInput } from "../../../runtime/event/binary.ts";
import type { Limits } from "../../../runtime/settings.ts";

/** One record of a batch, whatever its source. */
export interface SourceRecord {
  raw: unknown;
  /** What a list of failed records calls it. Absent where the source reads no such list. */
  itemIdentifier?: string | { partition: string; offset: number } | undefined;
  sourceArn?: string | undefined;
  /** Records of one lane run in order, and none runs after one has failed. */
  lane?: string | undefined;
  /** Put off until the record's turn, so that one that cannot be read fails alone. */
  read(limits: Limits): EventInput;
}
