import { isUrl } from "../../url.ts";
import type { Discovery, Instance, ProviderContext } from "../types.ts";
import { readSettings } from "./kubernetes-api/settings.ts";
import { type ApiObject, WatchedList } from "./kubernetes-api/watched-list.ts";

interface KnativeService extends ApiObject {
  status?: { url?: string; traffic?: object[]; conditions?: { type: string; status: string }[] };
}

/** The URL of each Knative Service of one name. func-cli/manifests/grants.ts grants just what this reads. */
export function knativeDiscovery(context: ProviderContext): Discovery {
  const { application, namespace, ...source } = readSettings(context, "knative");
  const selector = { fieldSelector: `metadata.name=${application}` };
  return new WatchedList<KnativeService>({
    ...source,
    selection: { group: "serving.knative.dev", resource: "services", namespace, selector },
    instancesOf: (services) => services.flatMap(instanceOf),
  });
}

function instanceOf({ metadata: { namespace, labels }, status = {} }: KnativeService): Instance[] {
  const isUnready = status.conditions?.some((each) => each.type === "Ready" && each.status !== "True");
  // While a new revision starts or fails, the Service is not Ready, but the last one still answers.
  if (!status.url || !isUrl(status.url) || (isUnready && !status.traffic?.length)) return [];
  const { protocol, hostname, port } = new URL(status.url);
  const secure = protocol === "https:";
  const host = hostname.replace(/^\[|\]$/g, "");
  return [{ host, port: Number(port) || (secure ? 443 : 80), secure, metadata: { ...labels, namespace } }];
}
