import { conceal } from "../conceal.ts";
import { serverText } from "./address.ts";
import { Connection, defined, type Source } from "./connection.ts";
import { type Tls, tlsOf } from "./tls.ts";

interface MongodbSettings {
  /** Holds no credentials. */
  url: string;
  options: Tls & { auth?: { username: string; password?: string }; tls?: boolean };
}

/** For `new MongoClient(url, options)` of the mongodb package. */
export function mongodbSettings(source?: Source): MongodbSettings {
  const connection = Connection.to(source, ["mongodb", "mongo"]);
  const isSrv = connection.flag("srv") ?? connection.address?.scheme === "mongodb+srv";
  const servers = connection.servers(27_017, "hosts");
  const query = new URLSearchParams(connection.address?.query);
  const named = {
    authSource: connection.text("authentication-database", "auth-source"),
    replicaSet: connection.text("replica-set", "replica-set-name"),
  };
  for (const [name, value] of Object.entries(named)) if (value) query.set(name, value);
  // The driver refuses a setting that comes twice, so TLS is said in the options alone.
  for (const name of ["ssl", "tls"]) query.delete(name);

  const username = connection.username();
  const tls = tlsOf(connection);
  const options = defined({
    auth: username ? conceal({ username, password: connection.password() }) : undefined,
    tls: tls ? true : connection.flag("ssl", "tls"),
    ...tls,
  });
  const start = isSrv ? `mongodb+srv://${servers[0].host}` : `mongodb://${servers.map(serverText).join(",")}`;
  const url = `${start}/${encodeURIComponent(connection.database() ?? "")}${query.size > 0 ? `?${query}` : ""}`;
  return conceal({ url, options: conceal(options, ["tls"]) });
}
