import { standIn } from "./registry-stand-in.ts";

const REQUIRED = ["instanceId", "hostName", "ipAddr", "app", "dataCenterInfo"];

/** Stands in for Eureka's documented REST operations. No lease expires: delete from `instances`. */
export async function startEureka({ context = "/", tls }: { context?: string; tls?: object } = {}) {
  const instances = new Map<string, any>();
  const root = `${context}eureka/apps/`;
  const server = await standIn(({ method, path, headers, body }) => {
    if (!path.startsWith(root)) return [404];
    const [name, id] = path.slice(root.length).split("/");
    const app = name.toUpperCase();
    if (method === "POST" && !id) {
      if (headers["content-type"] !== "application/json") return [415];
      const missing = REQUIRED.find((field) => !body?.instance?.[field]);
      if (missing) return [400, `Missing ${missing}`];
      instances.set(body.instance.instanceId, { ...body.instance, app });
      return [204];
    }
    if (method === "GET" && !id) {
      const instance = [...instances.values()].filter((each) => each.app === app);
      if (instance.length === 0) return [404];
      const wantsJson = headers.accept?.includes("application/json");
      return [200, wantsJson ? { application: { name: app, instance } } : "<application/>"];
    }
    if (instances.get(id)?.app !== app) return [404];
    if (method === "DELETE") instances.delete(id);
    return method === "DELETE" || method === "PUT" ? [200] : [405];
  }, tls);
  return Object.assign(server, {
    instances,
    keys: { type: "eureka", "eureka-host": "127.0.0.1", "eureka-port": String(server.port) },
  });
}
