import * as z from "zod";
import { annotationKey, labelKey, labelValue } from "../../project/schema/metadata.ts";
import { dnsLabel, objectName } from "../../project/schema/values.ts";
import { claimKeys, emptyDirKeys } from "../../project/schema/volumes.ts";
import { amount, container, rawContainer, seccompProfile } from "./container-schema.ts";
import { exactlyOne, fields, flag, open, text, texts, whole } from "./fields.ts";

const mode = whole.max(0o777);
const items = z.array(fields({ key: text, path: text, mode }).required({ key: true, path: true }));
const projection = fields({ name: objectName, items, optional: flag }).required({ name: true });

const projected = fields({
  secret: projection,
  configMap: projection,
  downwardAPI: fields({
    items: z.array(
      fields({ path: text, mode, fieldRef: open, resourceFieldRef: open }).required({ path: true }),
    ),
  }),
  serviceAccountToken: fields({ audience: text, expirationSeconds: whole, path: text }).required({
    path: true,
  }),
}).check(exactlyOne("secret", "configMap", "downwardAPI", "serviceAccountToken"));

const sources = {
  secret: fields({ secretName: objectName, items, defaultMode: mode, optional: flag }).required({
    secretName: true,
  }),
  configMap: projection.extend({ defaultMode: mode.optional() }),
  projected: fields({ defaultMode: mode, sources: z.array(projected) }),
  emptyDir: fields({ ...emptyDirKeys, sizeLimit: amount }),
  persistentVolumeClaim: fields(claimKeys).required({ claimName: true }),
  hostPath: fields({ path: text, type: text }),
  csi: open,
  ephemeral: fields({ volumeClaimTemplate: open }),
  image: fields({ reference: text, pullPolicy: text }),
};

const volume = fields({ name: dnsLabel, ...sources }).required({ name: true });

const pod = fields({
  containers: z.array(container),
  initContainers: z.array(container),
  volumes: z.array(volume.check(exactlyOne(...Object.keys(sources)))),
  serviceAccountName: objectName,
  automountServiceAccountToken: flag,
  imagePullSecrets: z.array(fields({ name: objectName })),
  enableServiceLinks: flag,
  containerConcurrency: whole.max(1000),
  timeoutSeconds: whole.max(600),
  responseStartTimeoutSeconds: whole,
  idleTimeoutSeconds: whole.max(600),
  affinity: fields({ nodeAffinity: open, podAffinity: open, podAntiAffinity: open }),
  dnsConfig: fields({
    nameservers: texts,
    searches: texts,
    options: z.array(fields({ name: text, value: text })),
  }),
  dnsPolicy: text,
  hostAliases: z.array(fields({ ip: text, hostnames: texts })),
  hostIPC: flag,
  hostNetwork: flag,
  hostPID: flag,
  nodeSelector: z.record(text, labelValue),
  priorityClassName: objectName,
  runtimeClassName: objectName,
  schedulerName: text,
  securityContext: fields({
    runAsUser: whole,
    runAsGroup: whole,
    fsGroup: whole,
    runAsNonRoot: flag,
    seccompProfile,
  }).loose(),
  shareProcessNamespace: flag,
  tolerations: z.array(
    fields({ key: text, operator: text, value: text, effect: text, tolerationSeconds: whole }),
  ),
  topologySpreadConstraints: z.array(open),
}).required({ containers: true });

const rawPod = pod
  .extend({
    containers: z.array(rawContainer),
    initContainers: z.array(rawContainer).optional(),
    volumes: z.array(volume.loose()).optional(),
    terminationGracePeriodSeconds: whole.optional(),
  })
  .loose();

const templateMetadata = fields({
  labels: z.record(labelKey, labelValue),
  annotations: z
    .record(annotationKey, text)
    .refine(
      (annotations) => Buffer.byteLength(Object.entries(annotations).flat().join("")) <= 255 * 1024,
      "must be at most 255 KiB in all",
    ),
});

const head = {
  apiVersion: text,
  kind: text,
  metadata: templateMetadata.extend({ name: text, finalizers: texts.optional() }),
};

export const knativeService = fields({
  ...head,
  spec: fields({
    template: fields({
      metadata: templateMetadata.extend({
        name: z.never("cannot be set: it would have to change with every deploy").optional(),
      }),
      spec: pod,
    }),
    traffic: z.never("cannot be set here. Use func traffic, or func deploy --traffic"),
  }),
});

export const deployment = fields({
  ...head,
  spec: fields({
    replicas: whole,
    selector: open,
    strategy: open,
    minReadySeconds: whole,
    revisionHistoryLimit: whole,
    progressDeadlineSeconds: whole,
    paused: flag,
    template: fields({ metadata: templateMetadata, spec: rawPod }),
  }),
});

export type Pod = z.output<typeof pod>;
