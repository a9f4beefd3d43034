import type { Discovery, Instance, ProviderContext } from "../types.ts";
import { eurekaClient } from "./eureka-client.ts";
import { isHost, isPort, textMembers } from "./registry-address.ts";
import { segment } from "./registry-client.ts";

/** XML turned into JSON, so a number or a boolean may come as text. */
interface EurekaPort {
  $?: unknown;
  "@enabled"?: unknown;
}

interface EurekaInstance {
  instanceId?: unknown;
  hostName?: unknown;
  ipAddr?: unknown;
  status?: unknown;
  port?: EurekaPort;
  securePort?: EurekaPort;
  metadata?: unknown;
}

type Reply = { application?: { instance?: EurekaInstance | EurekaInstance[] } } | null | undefined;

export function eurekaDiscovery({ service, parameters }: ProviderContext): Discovery {
  const client = eurekaClient(parameters);
  const path = segment(parameters.text("application", service));
  const onlyId = parameters.text("instance")?.toLowerCase();
  const secure = parameters.boolean("secure");
  return {
    async lookup(signal: AbortSignal): Promise<Instance[]> {
      const reply = (await client.read(path, signal)) as Reply;
      if (reply === undefined) return [];
      if (!reply?.application) throw client.error("did not answer with an application");
      // Older servers give a lone instance without a list.
      return [reply.application.instance ?? []]
        .flat()
        .filter((each) => each?.status === "UP")
        .filter((each) => onlyId === undefined || String(each.instanceId).toLowerCase() === onlyId)
        .flatMap((each) => instanceOf(each, secure) ?? []);
    },
  };
}

/** With `secure` unset, the plain port is preferred. */
function instanceOf(found: EurekaInstance, secure: boolean | undefined): Instance | undefined {
  const host = found.hostName || found.ipAddr;
  const plainPort = secure === true ? undefined : enabledPort(found.port, true);
  const port = plainPort ?? (secure === false ? undefined : enabledPort(found.securePort, false));
  if (!isHost(host) || port === undefined) return undefined;
  const { "@class": _javaType, ...metadata } = textMembers(found.metadata);
  const own = textMembers({ "eureka-instance-id": found.instanceId });
  return { host, port, secure: plainPort === undefined, metadata: { ...metadata, ...own } };
}

function enabledPort(given: EurekaPort | undefined, byDefault: boolean): number | undefined {
  const port = Number(given?.$);
  return String(given?.["@enabled"] ?? byDefault) === "true" && isPort(port) ? port : undefined;
}
