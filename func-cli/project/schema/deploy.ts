import * as z from "zod";
import { eventKeys } from "./events.ts";
import { imageReference } from "./images.ts";
import { options } from "./options.ts";
import { dnsLabel, objectName } from "./values.ts";

export const deployer = z.enum(["knative", "raw"], {
  error: ({ input }) => (input === "keda" ? "cannot be keda: funqy deploys with knative or raw" : undefined),
});

export const deploy = z.object({
  namespace: dnsLabel.optional(),
  image: imageReference.optional(),
  deployer: deployer.optional(),
  serviceAccountName: objectName.optional(),
  imagePullSecret: objectName.optional(),
  options: options.optional(),
  ...eventKeys,
});
