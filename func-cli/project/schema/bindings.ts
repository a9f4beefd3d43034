import * as z from "zod";
import { countSet, objectName, objectReference, text, uniqueList } from "./values.ts";

const RESERVED = ["PORT", "K_SERVICE", "K_CONFIGURATION", "K_REVISION", "SERVICE_BINDING_ROOT"];

const word = z.string().regex(/^\w[-.\w]*$/, 'must be letters, digits, "_", "-" and "."');
const entryName = z
  .string()
  .max(253)
  .regex(/^(?!\.$|\.\.)[-.\w]+$/, 'must be the name of an entry: letters, digits, "_", "-" and "."');

const variable = z.object({
  name: z
    .string()
    .regex(/^[-._a-zA-Z][-.\w]*$/, 'must be letters, digits, "_", "-" and ".", with no digit first')
    .refine((name) => !RESERVED.includes(name), "is a variable that the platform sets")
    .describe("The variable's name."),
  key: entryName.describe("The entry that gives its value."),
});

/** Short enough that the names of the operator's Secrets and Services are valid too. */
const cluster = objectName.max(63).optional();

const binding = z
  .object({
    name: objectName.describe("The folder under SERVICE_BINDING_ROOT."),
    secret: objectName
      .optional()
      .describe("A Secret to mount. Beside a database, it replaces the operator's."),
    service: objectReference.optional().describe("A service for a binding controller to project."),
    postgresql: cluster.describe("The name of a Crunchy PostgresCluster."),
    mysql: cluster.describe("The name of a PerconaXtraDBCluster."),
    mongodb: cluster.describe("The name of a PerconaServerMongoDB."),
    rabbitmq: cluster.describe("The name of a RabbitmqCluster."),
    type: word.optional().describe("Adds or replaces the entry type, such as postgresql."),
    provider: word.optional().describe("Adds or replaces the entry provider."),
    entries: z
      .record(
        entryName,
        text.refine((value) => !value.includes("{{"), "is plain text, and takes no template"),
      )
      .optional()
      .describe("More entries of a Secret or database, such as host. They are not kept secret."),
    env: z.array(variable).optional().describe("Entries to set as environment variables too."),
  })
  .superRefine(({ secret, service, postgresql, mysql, mongodb, rabbitmq, entries }, context) => {
    const mounted = countSet(postgresql, mysql, mongodb) || countSet(secret);
    if (mounted + countSet(service, rabbitmq) !== 1) {
      const message = "needs exactly one of secret, service, postgresql, mysql, mongodb or rabbitmq";
      context.addIssue({ code: "custom", message });
    } else if (entries && !mounted) {
      const message =
        "cannot be added to a service or rabbitmq: a ServiceBinding takes only type and provider";
      context.addIssue({ code: "custom", path: ["entries"], message });
    }
  });

export const bindings = uniqueList(binding, "name", (entry) => entry.name).superRefine((all, context) => {
  const seen = new Set<string>();
  for (const [index, { env = [] }] of all.entries()) {
    for (const [position, { name }] of env.entries()) {
      const message = "has the same name as an earlier variable";
      if (seen.has(name)) context.addIssue({ code: "custom", path: [index, "env", position], message });
      seen.add(name);
    }
  }
});

export type Binding = z.output<typeof binding>;
