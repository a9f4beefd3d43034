import { conceal } from "../conceal.ts";
import { Connection, defined, type Source } from "./connection.ts";
import { type Tls, tlsOf } from "./tls.ts";

interface PgSettings {
  host: string;
  port: number;
  user?: string;
  /** pg asks for each new connection, so a rotated password takes effect. */
  password: () => string;
  database?: string;
  options?: string;
  ssl: Tls | false;
}

/** For `new Pool()` or `new Client()` of the pg package. */
export function pgSettings(source?: Source): PgSettings {
  const connection = Connection.to(source, ["postgresql", "postgres"]);
  const host = connection.text("host");
  const settings = {
    ...(host?.startsWith("/") ? { host, port: connection.port() ?? 5432 } : connection.servers(5432)[0]),
    user: connection.username(),
    password: (): string => connection.again().password() ?? "",
    database: connection.database(),
    options: connection.text("options"),
    ssl: sslOf(connection) ?? (false as const),
  };
  return conceal(defined(settings), ["host", "port", "database"]);
}

/** The modes mean what they do to libpq, except that pg cannot try one way and then the other. */
function sslOf(connection: Connection): Tls | undefined {
  const modes = ["disable", "allow", "prefer", "require", "no-verify", "verify-ca", "verify-full"];
  const mode = connection.choice("sslmode", modes);
  if (mode === undefined) {
    // Crunchy's servers take only TLS, and its users' Secrets neither say so nor hold the CA.
    const isCrunchy = /crunchy/i.test(connection.text("provider") ?? "") || connection.text("verifier");
    const isImplied = isCrunchy && connection.flag("ssl", "tls") === undefined;
    return tlsOf(connection) ?? (isImplied ? { rejectUnauthorized: false } : undefined);
  }
  const tls = tlsOf(connection, mode !== "disable" && mode !== "allow");
  if (!tls || mode === "verify-full") return tls;
  const checksChain = mode === "verify-ca" || (mode !== "no-verify" && tls.ca);
  return Object.assign(
    tls,
    checksChain ? { checkServerIdentity: () => undefined } : { rejectUnauthorized: false },
  );
}
