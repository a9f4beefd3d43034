import { badRequest, invalid } from "../api/errors.ts";
import { schemaFaults } from "../schema/check.ts";
import { builtInProblems, defaultBuiltIn } from "./built-in.ts";
import { eventingWebhooks } from "./eventing.ts";
import { metadataProblems } from "./metadata.ts";
import { decodingProblems } from "./open-parts.ts";
import { serviceBindingWebhooks } from "./service-bindings.ts";
import { servingWebhooks } from "./serving.ts";
import { sourceWebhooks } from "./sources.ts";
import { workloadRules } from "./workloads.ts";

/** By resource: { setDefaults?(object, request), problems(object, request) }. */
const webhooks = { ...servingWebhooks, ...eventingWebhooks, ...sourceWebhooks, ...serviceBindingWebhooks };

/** Fills in the object's defaults, in place, or throws what the server or a webhook would answer. */
export function admit(type, object, { old, user, features }) {
  const refuse = (problems) => {
    if (problems.length > 0) throw invalid(type, object.metadata.name ?? "", problems);
  };
  const deny = (webhook, stage, problems) => {
    if (problems.length > 0)
      throw badRequest(
        `admission webhook "${webhook}.${type.group}" denied the request: ${stage}: ${problems.join("\n")}`,
      );
  };

  refuse(schemaFaults(type.schema, object).map(({ path, message }) => `${path.slice(1)}: ${message}`));
  const webhook = webhooks[type.resource];
  const request = { old, user, enabled: (flag) => features.includes(flag) };
  if (!type.group) defaultBuiltIn(object);
  const rules = workloadRules[type.resource];
  if (rules) object.spec ??= {};
  rules?.setDefaults?.(object, old);
  if (webhook) {
    object.spec ??= {};
    deny("webhook", "mutation failed: cannot decode incoming new object", [...decodingProblems(object)]);
    webhook.setDefaults?.(object, request);
  }
  refuse([
    ...metadataProblems(type, object.metadata),
    ...(type.group ? [] : builtInProblems(object, old)),
    ...(rules?.problems(object, old) ?? []),
  ]);
  if (webhook) deny("validation.webhook", "validation failed", [...webhook.problems(object, request)]);
}
