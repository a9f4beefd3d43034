import type { Environment } from "../project/envs.ts";
import { containerEnv } from "./container-env.ts";
import type { Owner } from "./metadata.ts";
import { podVolumes } from "./volumes.ts";

export const CONTAINER_NAME = "user-container";
export const PORT = 8080;

/** What the `restricted` Pod Security level asks for. The user id is the image's, or OpenShift's. */
const SECURITY_CONTEXT = {
  allowPrivilegeEscalation: false,
  capabilities: { drop: ["ALL"] },
  runAsNonRoot: true,
  seccompProfile: { type: "RuntimeDefault" },
};

interface PodParts {
  container: { env?: object[]; livenessProbe: object; readinessProbe: object; [key: string]: unknown };
  pod: object;
}

/** What every deployer runs. Knative fills in the probes' port itself. */
export function podParts(owner: Owner, image: string, local: Environment, probePort?: number): PodParts {
  const { deploy } = owner.config;
  const { env, envFrom } = containerEnv(owner.config, local);
  const { volumes, mounts } = podVolumes(owner);
  const { concurrency: _, ...limits } = deploy.options?.resources?.limits ?? {};
  const requests = deploy.options?.resources?.requests ?? {};
  const probe = (path: string): object => ({ httpGet: { path, port: probePort } });
  return {
    container: {
      image,
      env: unlessEmpty(env),
      envFrom: unlessEmpty(envFrom),
      resources: unlessEmpty({ requests: unlessEmpty(requests), limits: unlessEmpty(limits) }),
      volumeMounts: unlessEmpty(mounts),
      // With no period given, Knative polls readiness rapidly, which shortens a cold start.
      readinessProbe: probe(deploy.healthEndpoints?.readiness || "/q/health/ready"),
      livenessProbe: probe(deploy.healthEndpoints?.liveness || "/q/health/live"),
      securityContext: SECURITY_CONTEXT,
    },
    pod: {
      serviceAccountName: deploy.serviceAccountName,
      imagePullSecrets: deploy.imagePullSecret && [{ name: deploy.imagePullSecret }],
      volumes: unlessEmpty(volumes),
    },
  };
}

export function unlessEmpty<Value extends object>(value: Value): Value | undefined {
  return Object.values(value).some((item) => item !== undefined) ? value : undefined;
}
