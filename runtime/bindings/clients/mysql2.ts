import { conceal } from "../conceal.ts";
import { Connection, defined, type Source } from "./connection.ts";
import { type Tls, tlsOf } from "./tls.ts";

type Ssl = Omit<Tls, "checkServerIdentity"> & { verifyIdentity?: boolean };

interface Mysql2Settings {
  host: string;
  port: number;
  user?: string;
  password?: string;
  database?: string;
  ssl?: Ssl;
}

/** For `createPool()` or `createConnection()` of the mysql2 package. */
export function mysql2Settings(source?: Source): Mysql2Settings {
  const connection = Connection.to(source, ["mysql", "mariadb"]);
  const settings = {
    ...connection.servers(3306)[0],
    user: connection.username(),
    password: connection.password(),
    database: connection.database(),
    ssl: sslOf(connection),
  };
  return conceal(defined(settings), ["host", "port", "database"]);
}

function sslOf(connection: Connection): Ssl | undefined {
  const modes = ["DISABLED", "PREFERRED", "REQUIRED", "VERIFY_CA", "VERIFY_IDENTITY"];
  const mode = connection.choice("ssl-mode", modes);
  const tls = tlsOf(connection, mode === undefined ? undefined : mode !== "DISABLED");
  if (!tls) return undefined;
  const rejectUnauthorized = !(mode === "PREFERRED" || mode === "REQUIRED") || tls.ca !== undefined;
  return Object.assign(tls, {
    rejectUnauthorized,
    verifyIdentity: (mode ?? "VERIFY_IDENTITY") === "VERIFY_IDENTITY",
  });
}
