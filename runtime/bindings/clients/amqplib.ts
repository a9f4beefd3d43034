import { conceal } from "../conceal.ts";
import { Connection, defined, type Source } from "./connection.ts";
import { type Tls, tlsOf } from "./tls.ts";

interface AmqplibSettings {
  url: {
    protocol: "amqp" | "amqps";
    hostname: string;
    port: number;
    username?: string;
    password?: string;
    vhost?: string;
    heartbeat?: number;
  };
  socketOptions: Tls;
}

const TLS_PORT = 5671;

/** For `connect(url, socketOptions)` of the amqplib package, which takes one server: the first. */
export function amqplibSettings(source?: Source): AmqplibSettings {
  const connection = Connection.to(source, ["rabbitmq", "amqp"]);
  const isSecure =
    connection.address?.scheme === "amqps" || /^amqps:/i.test(connection.text("addresses") ?? "");
  // RabbitMQ's operator shows that only TLS is served by the port alone.
  const isImplied = connection.servers(5672, "addresses")[0].port === TLS_PORT || undefined;
  const tls = tlsOf(connection, isSecure || (connection.flag("ssl", "tls", "ssl.enabled") ?? isImplied));
  const [{ host, port }] = connection.servers(tls ? TLS_PORT : 5672, "addresses");
  const vhost = connection.text("virtual-host", "vhost") ?? connection.address?.path;
  const url: AmqplibSettings["url"] = {
    protocol: tls ? "amqps" : "amqp",
    hostname: host,
    port,
    username: connection.username(),
    password: connection.password(),
    // amqplib unescapes it.
    vhost: vhost && encodeURIComponent(vhost),
    heartbeat: Number(connection.text("heartbeat")) || undefined,
  };
  return { url: conceal(defined(url), ["protocol", "hostname", "port", "vhost"]), socketOptions: tls ?? {} };
}
