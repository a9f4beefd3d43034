import { conceal } from "../conceal.ts";
import { type Connection, defined } from "./connection.ts";

/** Options of Node's `tls.connect`. */
export interface Tls {
  ca?: string;
  cert?: string;
  key?: string;
  rejectUnauthorized?: boolean;
  checkServerIdentity?: () => undefined;
}

/** The binding's PEM entries, or undefined if it has none. */
function certificatesOf(connection: Connection): Tls | undefined {
  const pem = (...names: string[]): string | undefined => {
    const value = connection.text(...names);
    if (value === undefined || value === "system") return undefined;
    if (value.includes("-----BEGIN ")) return value;
    // Spring's `sslrootcert` holds the name of the entry that has the certificate.
    const named = connection.text(value.replace(/^.*\//, ""));
    if (named?.includes("-----BEGIN ")) return named;
    throw connection.problem(`must have PEM text as its ${names.find((name) => connection.text(name))}`);
  };
  const key = pem("private-key", "tls.key", "user.key", "sslkey");
  // The specification's `certificates` go with a private key. Alone, they can only be for trust.
  const cert = key && pem("certificates", "tls.crt", "user.crt", "sslcert");
  const ca = pem("sslrootcert", "ca.crt", "ca.pem", "root.crt", "ssl-ca", ...(key ? [] : ["certificates"]));
  if (key && !cert)
    throw connection.problem("has a private key, but no certificates or tls.crt to go with it");
  return ca || key ? conceal(defined({ ca, cert, key })) : undefined;
}

/** TLS is on if `isOn` or an `ssl` or `tls` entry says so; if none speaks, if there are certificates. */
export function tlsOf(connection: Connection, isOn?: boolean): Tls | undefined {
  const wanted = isOn ?? connection.flag("ssl", "tls", "ssl.enabled", "use-ssl");
  if (wanted === false) return undefined;
  return certificatesOf(connection) ?? (wanted ? {} : undefined);
}
