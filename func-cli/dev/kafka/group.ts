import { createHash } from "node:crypto";
import { homedir } from "node:os";
import type { KafkaSource } from "../eventing/index.ts";

/**
 * Joining the deployed group would take records from the deployed function. The home folder keeps
 * colleagues who share a broker apart; the host's name would too, but it changes between networks.
 */
export function localGroup({ project, name, consumerGroup }: KafkaSource): string {
  const user = createHash("sha256").update(homedir()).digest("hex").slice(0, 8);
  const group = `funqy-local.${project}.${name}.${user}`;
  return group === consumerGroup ? `${group}.local` : group;
}
