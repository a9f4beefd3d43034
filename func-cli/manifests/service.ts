import type { Environment } from "../project/envs.ts";
import type { FuncConfig } from "../project/index.ts";
import { secretMounts } from "./bindings.ts";
import { containerEnv } from "./container-env.ts";
import { labelsOf, metadataOf, type Owner } from "./metadata.ts";
import type { Resource } from "./resource.ts";

type Options = NonNullable<FuncConfig["deploy"]["options"]>;

/** What the `restricted` Pod Security level asks for. The user id is the image's, or OpenShift's. */
const SECURITY_CONTEXT = {
  allowPrivilegeEscalation: false,
  capabilities: { drop: ["ALL"] },
  runAsNonRoot: true,
  seccompProfile: { type: "RuntimeDefault" },
};

export function knativeService(owner: Owner, image: string, local: Environment): Resource {
  const { name, run, deploy } = owner.config;
  const { env, envFrom } = containerEnv(owner.config, local);
  const mounts = secretMounts(owner);
  const { concurrency, ...limits } = deploy.options?.resources?.limits ?? {};
  const requests = deploy.options?.resources?.requests ?? {};
  const container = {
    image,
    ports: run.h2c ? [{ name: "h2c", containerPort: 8080 }] : undefined,
    env: unlessEmpty(env),
    envFrom: unlessEmpty(envFrom),
    resources: unlessEmpty({ requests: unlessEmpty(requests), limits: unlessEmpty(limits) }),
    volumeMounts: unlessEmpty(mounts.map(({ mount }) => mount)),
    // With no period given, Knative polls readiness rapidly, which shortens a cold start.
    readinessProbe: { httpGet: { path: "/q/health/ready" } },
    livenessProbe: { httpGet: { path: "/q/health/live" } },
    securityContext: SECURITY_CONTEXT,
  };
  const template = {
    metadata: { labels: labelsOf(owner), annotations: unlessEmpty(scaleAnnotations(deploy.options?.scale)) },
    spec: {
      containerConcurrency: concurrency,
      serviceAccountName: deploy.serviceAccountName,
      imagePullSecrets: deploy.imagePullSecret && [{ name: deploy.imagePullSecret }],
      containers: [container],
      volumes: unlessEmpty(mounts.map(({ volume }) => volume)),
    },
  };
  return {
    apiVersion: "serving.knative.dev/v1",
    kind: "Service",
    metadata: metadataOf(owner, name),
    spec: { template },
  };
}

function scaleAnnotations(scale: Options["scale"] = {}): Record<string, string | undefined> {
  return {
    "autoscaling.knative.dev/min-scale": scale.min?.toString(),
    "autoscaling.knative.dev/max-scale": scale.max?.toString(),
    "autoscaling.knative.dev/metric": scale.metric,
    "autoscaling.knative.dev/target": scale.target?.toString(),
    "autoscaling.knative.dev/target-utilization-percentage": scale.utilization?.toString(),
  };
}

function unlessEmpty<Value extends object>(value: Value): Value | undefined {
  return Object.values(value).some((item) => item !== undefined) ? value : undefined;
}
