import { conceal } from "../conceal.ts";
import { serverText } from "./address.ts";
import { Connection, defined, type Source } from "./connection.ts";
import { type Tls, tlsOf } from "./tls.ts";

type Mechanism = "plain" | "scram-sha-256" | "scram-sha-512";
type Sasl = { [M in Mechanism]: { mechanism: M; username: string; password: string } }[Mechanism];

interface KafkajsSettings {
  brokers: string[];
  ssl: Tls | false;
  sasl?: Sasl;
}

/** For `new Kafka()` of the kafkajs package. */
export function kafkajsSettings(source?: Source): KafkajsSettings {
  const connection = Connection.to(source, ["kafka"]);
  const protocol = connection.choice("securityProtocol", ["PLAINTEXT", "SSL", "SASL_PLAINTEXT", "SASL_SSL"]);
  const settings: KafkajsSettings = {
    brokers: connection.servers(9092, "bootstrapServers", "brokers").map(serverText),
    ssl: tlsOf(connection, protocol?.endsWith("SSL")) ?? false,
    sasl: (protocol?.startsWith("SASL") ?? loginOf(connection).password) ? saslOf(connection) : undefined,
  };
  return conceal(defined(settings), ["brokers"]);
}

function saslOf(connection: Connection): Sasl {
  const mechanism = connection.choice<Mechanism>("saslMechanism", [
    "plain",
    "scram-sha-256",
    "scram-sha-512",
  ]);
  if (!Object.values(loginOf(connection)).every(Boolean)) {
    throw connection.problem("needs both a user and a password for SASL");
  }
  // kafkajs reads these for each new connection, so a rotated password takes effect.
  const sasl = {
    mechanism: mechanism ?? "plain",
    get username(): string {
      return loginOf(connection.again()).username;
    },
    get password(): string {
      return loginOf(connection.again()).password;
    },
  };
  return conceal(sasl, ["mechanism"]);
}

function loginOf(connection: Connection): { username: string; password: string } {
  return {
    username: connection.username("clientId") ?? "",
    password: connection.password("clientSecret") ?? "",
  };
}
