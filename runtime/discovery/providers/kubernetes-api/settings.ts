import { isUrl } from "../../../url.ts";
import type { ProviderContext } from "../../types.ts";
import { findAccess } from "./access.ts";
import type { Source } from "./watched-list.ts";

interface Settings extends Pick<Source<unknown>, "connect" | "retryMs" | "warn"> {
  application: string;
  namespace: string | undefined;
}

/** What names a namespace or a Service. Anything else could also change the meaning of a selector. */
export const DNS_LABEL: RegExp = /^[a-z\d]([a-z\d-]{0,61}[a-z\d])?$/;

/** The parameters that Kubernetes and Knative discovery share. */
export function readSettings(context: ProviderContext, prefix: "k8s" | "knative"): Settings {
  const { service, parameters, env, log } = context;
  const application = parameters.text("application", service);
  if (!DNS_LABEL.test(application))
    parameters.refuse("application", "must be a Service's name: lower-case letters, digits and dashes");
  const namespace = parameters.text(`${prefix}-namespace`);
  if (namespace !== undefined && !DNS_LABEL.test(namespace))
    parameters.refuse(`${prefix}-namespace`, "must be one namespace's name, or all");
  const written = parameters.text(`${prefix}-host`);
  const host =
    written && (serverAt(written) ?? parameters.refuse(`${prefix}-host`, "must be an http or https URL"));
  const retryMs = parameters.duration("watch-retry-interval", 500);
  if (retryMs < 1) parameters.refuse("watch-retry-interval", "must be at least 1ms");
  return {
    application,
    namespace,
    retryMs,
    connect: () => findAccess(host, env),
    warn: (reason) => log.warn(`Changes to the service ${service} cannot be followed for now: ${reason}.`),
  };
}

function serverAt(written: string): string | undefined {
  const address = written.includes("://") ? written : `https://${written}`;
  if (!/^https?:/i.test(address) || !isUrl(address)) return undefined;
  const { origin, pathname } = new URL(address);
  return origin + pathname.replace(/(?<!\/)\/+$/, "");
}
