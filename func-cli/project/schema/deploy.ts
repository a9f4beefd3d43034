import * as z from "zod";
import { eventKeys } from "./events.ts";
import { imageReference } from "./images.ts";
import { lambda } from "./lambda.ts";
import { annotations, labels } from "./metadata.ts";
import { options } from "./options.ts";
import { checkedText, dnsLabel, objectName, uniqueList } from "./values.ts";

export const deployer = z.enum(["knative", "raw"], {
  error: ({ input }) => (input === "keda" ? "cannot be keda: funqy deploys with knative or raw" : undefined),
});

const hostName = objectName.refine(
  (name) => /\.[a-z][^.]*$/.test(name) && !/(^|\.)cluster\.local$|[^.]{64}/.test(name),
  "must be a full domain name outside the cluster, such as pay.example.com",
);

const host = z.union([hostName, z.object({ host: hostName, tlsSecret: objectName.optional() })], {
  error: "must be a domain name, or a mapping of host and tlsSecret",
});

const healthPath = checkedText((path) =>
  /^(\/[!-~]*)?$/.test(path) ? undefined : "must be a URL's path, such as /health/readiness",
);

export const deploy = z.object({
  namespace: dnsLabel.optional(),
  image: imageReference.optional(),
  deployer: deployer.optional(),
  serviceAccountName: objectName.optional(),
  imagePullSecret: objectName.optional(),
  options: options.optional(),
  labels,
  annotations: annotations.optional(),
  healthEndpoints: z.object({ liveness: healthPath.optional(), readiness: healthPath.optional() }).optional(),
  visibility: z.enum(["public", "cluster-local"]).optional(),
  hosts: uniqueList(host, "host", (entry) => (typeof entry === "string" ? entry : entry.host)),
  patch: z.record(z.string(), z.unknown()).optional(),
  ...eventKeys,
  lambda: lambda.optional().describe("What func deploy --target lambda makes on AWS."),
});
