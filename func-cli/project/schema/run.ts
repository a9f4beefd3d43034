import * as z from "zod";
import { parseEnvValue } from "../env-value.ts";
import { checkedText, text, uniqueList } from "./values.ts";
import { volumes } from "./volumes.ts";

export const SET_BY_KNATIVE = ["PORT", "K_SERVICE", "K_CONFIGURATION", "K_REVISION"];

const envName = checkedText((name) => {
  if (SET_BY_KNATIVE.includes(name)) return `cannot be ${name}, which Knative sets itself`;
  if (name === "FUNQY_H2C") return "cannot be FUNQY_H2C. Set run.h2c, which also tells Knative";
  return /^[-._a-zA-Z][-.\w]*$/.test(name)
    ? undefined
    : 'must be letters, digits, "_", "-" and ".", with no digit first';
});

const envEntry = z.object({ name: envName.optional(), value: z.string() }).superRefine((entry, context) => {
  const message = envProblem(entry.name, entry.value);
  if (message) context.addIssue({ code: "custom", message });
});

function envProblem(name: string | undefined, value: string): string | undefined {
  const source = parseEnvValue(value);
  if (!source) {
    return "has a bad template. The whole value must be {{ env:NAME }}, {{ secret:name:key }} or {{ configMap:name:key }}";
  }
  const importsAll = "name" in source && source.key === undefined;
  if (name === undefined) return importsAll ? undefined : "needs a name";
  if (importsAll)
    return `takes every key of a ${source.from}, so it cannot have a name. Add :key, or drop the name`;
  if (name === "SERVICE_BINDING_ROOT" && !/^(\/[-\w][-.\w]*)+\/?$/.test(value)) {
    return "must give SERVICE_BINDING_ROOT as an absolute path, such as /bindings";
  }
  return undefined;
}

export const run = z
  .object({
    export: text.optional(),
    h2c: z.boolean().optional(),
    envs: uniqueList(envEntry, "name", (entry) => entry.name),
    volumes,
    kafka: z.object({ brokers: text, topic: text, consumerGroup: text }).optional(),
  })
  .refine((section) => !(section.export && section.envs.some(({ name }) => name === "FUNQY_EXPORT")), {
    path: ["export"],
    error: "is also set as FUNQY_EXPORT in run.envs. Keep one",
  });
