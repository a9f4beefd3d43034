import { conceal } from "../conceal.ts";
import { Connection, defined, type Endpoint, type Source } from "./connection.ts";
import { type Tls, tlsOf } from "./tls.ts";

interface Login {
  username?: string;
  password?: string;
}

interface IoredisSettings extends Login {
  host?: string;
  port?: number;
  db?: number;
  tls?: Tls;
  name?: string;
  sentinels?: Endpoint[];
  sentinelPassword?: string;
  sentinelTLS?: Tls;
  enableTLSForSentinelMode?: boolean;
  /** Of a cluster, for `new Cluster(settings.nodes, { redisOptions: settings })`. */
  nodes?: Endpoint[];
}

interface RedisSettings extends Login {
  socket: Endpoint | (Endpoint & Tls & { tls: true });
  database?: number;
  /** From version 5 the client asks for each new connection, so a rotated password takes effect. */
  credentialsProvider: { type: "async-credentials-provider"; credentials(): Promise<Login> };
}

/** For `new Redis()` of the ioredis package. */
export function ioredisSettings(source?: Source): IoredisSettings {
  const connection = Connection.to(source, ["redis", "valkey"]);
  const tls = redisTls(connection);
  const settings = { ...serversOf(connection, tls), ...loginOf(connection), db: indexOf(connection), tls };
  return conceal(defined(settings), ["host", "port", "db"]);
}

/** For `createClient()` of the redis package. */
export function redisSettings(source?: Source): RedisSettings {
  const connection = Connection.to(source, ["redis", "valkey"]);
  if (connection.text("sentinel.nodes", "cluster.nodes")) {
    throw connection.problem(
      "is for Sentinel or a cluster, which createClient() cannot use. Use ioredisSettings()",
    );
  }
  const [server] = connection.servers(6379);
  const tls = redisTls(connection);
  const settings: RedisSettings = {
    socket: conceal(tls ? { ...server, ...tls, tls: true } : server, ["host", "port", "tls"]),
    ...loginOf(connection),
    database: indexOf(connection),
    credentialsProvider: {
      type: "async-credentials-provider",
      credentials: async (): Promise<Login> => loginOf(connection.again()),
    },
  };
  return conceal(defined(settings), ["socket", "database"]);
}

function serversOf(connection: Connection, tls: Tls | undefined): IoredisSettings {
  if (connection.text("sentinel.nodes")) {
    const name = connection.text("sentinel.master");
    if (!name) throw connection.problem("has sentinel.nodes, but no sentinel.master");
    return {
      name,
      sentinels: connection.servers(26_379, "sentinel.nodes"),
      sentinelPassword: connection.text("sentinel.password"),
      ...(tls && { sentinelTLS: tls, enableTLSForSentinelMode: true }),
    };
  }
  if (connection.text("cluster.nodes")) return { nodes: connection.servers(6379, "cluster.nodes") };
  return connection.servers(6379)[0];
}

function loginOf(connection: Connection): Login {
  return defined({ username: connection.username(), password: connection.password("redis-password") });
}

function redisTls(connection: Connection): Tls | undefined {
  return tlsOf(connection, connection.address?.scheme === "rediss" || undefined);
}

function indexOf(connection: Connection): number | undefined {
  const database = connection.database();
  if (database === undefined) return undefined;
  if (/^\d+$/.test(database)) return Number(database);
  throw connection.problem("must have a number as its database");
}
