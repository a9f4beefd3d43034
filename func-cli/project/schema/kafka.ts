import * as z from "zod";
import { parseEnvValue } from "../env-value.ts";
import { checkedText, count, dnsLabel, text } from "./values.ts";

/** The Secret and the key that `{{ secret:name:key }}` names. */
export function secretKeyOf(template: string): { name: string; key: string } | undefined {
  const source = parseEnvValue(template);
  return source?.from === "secret" && source.key ? { name: source.name, key: source.key } : undefined;
}

const secretKey = checkedText((value) =>
  secretKeyOf(value) ? undefined : 'must be "{{ secret:name:key }}": Knative reads it only from a Secret',
);

const server = checkedText((value) => {
  const port = Number(/^[^\s,/@]+:(\d{1,5})$/.exec(value)?.[1]);
  return port >= 1 && port <= 65535 ? undefined : "must be one host:port";
});

const topic = z
  .string()
  .regex(/^(?!\.\.?$)[-.\w]{1,249}$/, 'must be one topic: letters, digits, ".", "_" and "-"');

const sasl = z.object({
  user: secretKey.describe("The user's name, as {{ secret:name:key }}."),
  password: secretKey.describe("The password, as {{ secret:name:key }}."),
  mechanism: secretKey
    .optional()
    .describe("A {{ secret:name:key }} that holds PLAIN (the default), SCRAM-SHA-256 or SCRAM-SHA-512."),
});

const certificates = z
  .strictObject(
    {
      caCert: secretKey.optional().describe("The CA to trust, as {{ secret:name:key }}."),
      cert: secretKey.optional().describe("The client's certificate, as {{ secret:name:key }}."),
      key: secretKey.optional().describe("The client's PKCS #8 key, as {{ secret:name:key }}."),
    },
    { error: ({ code }) => (code === "unrecognized_keys" ? "takes only caCert, cert and key" : undefined) },
  )
  .refine(({ cert, key }) => !cert === !key, "needs both cert and key, or neither");

export const kafkaKeys = {
  name: dnsLabel.describe("Tells this source from the others, and is part of the default consumer group."),
  bootstrapServers: z.array(server).min(1).describe("The brokers to contact first, each as host:port."),
  topics: z.array(topic).min(1).describe("The topics to read."),
  consumerGroup: text.optional().describe("Cannot change later. Default: <namespace>.<function>.<name>."),
  initialOffset: z
    .enum(["earliest", "latest"])
    .optional()
    .describe("Where a new group starts. Default: latest."),
  ordering: z
    .enum(["ordered", "unordered"])
    .optional()
    .describe("ordered, the default, sends a partition's records one at a time."),
  consumers: count.optional().describe("How many consumers share the partitions. Default: 1."),
  keyType: z
    .enum(["string", "int", "float", "byte-array"])
    .optional()
    .describe("How a record's key is read. Default: string."),
  sasl: sasl.optional().describe("Logs in with SASL. Add tls for SASL_SSL."),
  tls: z
    .union([z.boolean(), certificates], { error: "must be true, or a mapping of caCert, cert and key" })
    .optional()
    .describe("true trusts the public CAs. A mapping names certificates in Secrets."),
};
