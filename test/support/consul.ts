import { standIn } from "./registry-stand-in.ts";

/** Stands in for a Consul agent's documented HTTP API. It runs no checks: set a service's `status`. */
export async function startConsul({ token, tls }: { token?: string; tls?: object } = {}) {
  const services = new Map<string, any>();
  const server = await standIn(({ method, path, query, headers, body }) => {
    if (token && headers["x-consul-token"] !== token) return [403, "ACL not found"];
    const [, route, name] = /^\/v1\/(health\/service|agent\/service\/\w+)\/?(.*)$/.exec(path) ?? [];
    if (method === "GET" && route === "health/service") {
      const entries = [...services.values()].filter((each) => each.Name === name).map(healthEntry);
      const isPassing = (entry) => entry.Checks.every(({ Status }) => Status === "passing");
      return [200, query.has("passing") ? entries.filter(isPassing) : entries];
    }
    if (method === "PUT" && route === "agent/service/register") {
      if (!body?.Name) return [400, "Missing service name"];
      if (body.Check?.HTTP && !body.Check.Interval) return [400, "Invalid check: Interval must be > 0"];
      // A new check is critical until it has run, unless the registration says otherwise.
      const status = body.Check ? (body.Check.Status ?? "critical") : "passing";
      services.set(body.ID ?? body.Name, { ...body, status });
      return [200];
    }
    if (method === "PUT" && route === "agent/service/deregister")
      return services.delete(name) ? [200] : [404, `Unknown service ID "${name}"`];
    const id = /^\/v1\/agent\/service\/(.+)$/.exec(path)?.[1] ?? "";
    return method === "GET" && services.has(id) ? [200, healthEntry(services.get(id)).Service] : [404];
  }, tls);
  return Object.assign(server, {
    services,
    keys: { type: "consul", "consul-host": "127.0.0.1", "consul-port": String(server.port) },
  });
}

function healthEntry({ ID, Name, Address = "", Port, Tags = [], Meta = null, status = "passing" }) {
  return {
    Node: { Node: "node-1", Address: "127.0.0.9", Datacenter: "dc1" },
    Service: { ID, Service: Name, Tags, Address, Port, Meta },
    Checks: [{ Node: "node-1", CheckID: `service:${ID}`, Status: status }],
  };
}
