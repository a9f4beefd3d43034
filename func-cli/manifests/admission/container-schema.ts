import * as z from "zod";
import { imageReference } from "../../project/schema/images.ts";
import { quantity } from "../../project/schema/options.ts";
import { dnsLabel, objectName } from "../../project/schema/values.ts";
import { mountPath } from "../../project/schema/volumes.ts";
import { PROBE_HANDLERS } from "../patch.ts";
import { exactlyOne, fields, flag, open, text, texts, whole } from "./fields.ts";

const portNumber = whole.min(1).max(65535);
const port = z.union([portNumber, text], { error: "must be a port's number or name" });
const keyRef = fields({ name: objectName, key: text, optional: flag }).required({ name: true, key: true });
const storeRef = fields({ name: objectName, optional: flag }).required({ name: true });

export const amount = z.union([quantity, z.int().min(0)], {
  error: "must be a quantity such as 500m or 1Gi",
});
export const seccompProfile = fields({ type: text, localhostProfile: text }).required({ type: true });

const probe = fields({
  httpGet: fields({
    host: text,
    path: text,
    port,
    scheme: z.enum(["HTTP", "HTTPS"]),
    httpHeaders: z.array(fields({ name: text, value: text }).required()),
  }),
  tcpSocket: fields({ host: text, port }),
  exec: fields({ command: texts }),
  grpc: fields({ port: portNumber, service: text }),
  initialDelaySeconds: whole,
  periodSeconds: whole,
  timeoutSeconds: whole,
  successThreshold: whole,
  failureThreshold: whole,
}).check(exactlyOne(...PROBE_HANDLERS));

const valueFrom = fields({
  secretKeyRef: keyRef,
  configMapKeyRef: keyRef,
  fieldRef: fields({ apiVersion: text, fieldPath: text }).required({ fieldPath: true }),
  resourceFieldRef: fields({ containerName: text, resource: text, divisor: amount }).required({
    resource: true,
  }),
}).check(exactlyOne("secretKeyRef", "configMapKeyRef", "fieldRef", "resourceFieldRef"));

const variable = fields({ name: text.min(1), value: text, valueFrom })
  .required({ name: true })
  .refine((entry) => !(entry.value && entry.valueFrom), "takes value or valueFrom, not both");

const securityContext = fields({
  allowPrivilegeEscalation: flag,
  capabilities: fields({ add: texts, drop: texts }),
  privileged: flag,
  readOnlyRootFilesystem: flag,
  runAsGroup: whole,
  runAsNonRoot: flag,
  runAsUser: whole,
  seccompProfile,
});

const mount = fields({
  name: text,
  mountPath,
  mountPropagation: text,
  readOnly: flag,
  subPath: text,
}).required({
  name: true,
  mountPath: true,
});

/** What Knative allows in a container. */
export const container = fields({
  name: dnsLabel,
  image: imageReference,
  imagePullPolicy: z.enum(["Always", "IfNotPresent", "Never"]),
  command: texts,
  args: texts,
  workingDir: text,
  env: z.array(variable),
  envFrom: z.array(
    fields({ prefix: text, secretRef: storeRef, configMapRef: storeRef }).check(
      exactlyOne("secretRef", "configMapRef"),
    ),
  ),
  ports: z.array(fields({ name: text, containerPort: portNumber, protocol: text })),
  resources: fields({ requests: z.record(text, amount), limits: z.record(text, amount) }),
  volumeMounts: z.array(mount),
  readinessProbe: probe,
  livenessProbe: probe,
  startupProbe: probe,
  securityContext,
  terminationMessagePath: text,
  terminationMessagePolicy: z.enum(["File", "FallbackToLogsOnError"]),
}).required({ image: true });

/** A Deployment allows much more, which is left to the cluster. */
export const rawContainer = container
  .extend({
    lifecycle: open.optional(),
    securityContext: securityContext.loose().optional(),
    volumeMounts: z.array(mount.loose()).optional(),
  })
  .loose();

export type Container = z.output<typeof container>;
