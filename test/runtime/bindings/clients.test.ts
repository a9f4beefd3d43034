import { join } from "node:path";
import { inspect } from "node:util";
import fc from "fast-check";
import * as clients from "funqy/bindings";
import { afterEach, expect, test, vi } from "vitest";
import { parseAddress, serverText } from "../../../runtime/bindings/clients/address.ts";
import { mountSecret } from "../../support/mounted-secret.ts";
import { tempDir } from "../../support/temp.ts";

const { amqplibSettings, ioredisSettings, kafkajsSettings, mongodbSettings, mysql2Settings } = clients;
const { pgSettings, redisSettings } = clients;
const pem = (label) => `-----BEGIN ${label}-----\nhunter2\n-----END ${label}-----`;
const [ca, cert, key] = [pem("CA"), pem("CERTIFICATE"), pem("PRIVATE KEY")];
const password = "hunter2 @/%";
const escaped = encodeURIComponent(password);
const login = { username: "u", password };
const sasl = { mechanism: "scram-sha-512", ...login };

afterEach(() => vi.unstubAllEnvs());

function bind(entries) {
  const root = tempDir();
  vi.stubEnv("SERVICE_BINDING_ROOT", root);
  mountSecret(join(root, "it"), entries);
  return root;
}

// biome-ignore format: a table
test.each([
  [pgSettings, { type: "postgresql", host: "h", user: "u", dbname: "d", password }, { host: "h", port: 5432, user: "u", database: "d", ssl: false }],
  [pgSettings, { type: "postgres", "jdbc-url": "jdbc:postgresql://[::1]:6/d?user=u&sslmode=require" }, { host: "::1", port: 6, user: "u", ssl: { rejectUnauthorized: false } }],
  [pgSettings, { type: "postgresql", host: "h", sslmode: "verify-full", sslrootcert: "mine.pem", "mine.pem": ca, certificates: cert, "private-key": key }, { ssl: { ca, cert, key } }],
  [pgSettings, { type: "postgresql", uri: "postgres:///d?host=/run/db&port=6" }, { host: "/run/db", port: 6, database: "d" }],
  [mysql2Settings, { type: "mysql", host: "h", port: "7\n", ...login, "ca.crt": ca }, { port: 7, user: "u", password, ssl: { ca, rejectUnauthorized: true, verifyIdentity: true } }],
  [mysql2Settings, { type: "mariadb", uri: `mysql://u:${escaped}@h/d?ssl-mode=REQUIRED` }, { port: 3306, password, database: "d", ssl: { rejectUnauthorized: false, verifyIdentity: false } }],
  [mongodbSettings, { type: "mongodb", host: "h", ...login, database: "d", "authentication-database": "admin" }, { url: "mongodb://h:27017/d?authSource=admin", options: { auth: login } }],
  [mongodbSettings, { type: "mongodb", uri: `mongodb://u:${escaped}@a:1,b/?replicaSet=r&ssl=true` }, { url: "mongodb://a:1,b:27017/?replicaSet=r", options: { auth: login, tls: true } }],
  [mongodbSettings, { type: "mongodb", host: "h", srv: "true", "ca.crt": ca }, { url: "mongodb+srv://h/", options: { tls: true, ca } }],
  [ioredisSettings, { type: "redis", url: `rediss://:${escaped}@h/2` }, { host: "h", port: 6379, password, db: 2, tls: {} }],
  [ioredisSettings, { type: "redis", "sentinel.master": "m", "sentinel.nodes": "a, b:1" }, { name: "m", sentinels: [{ host: "a", port: 26379 }, { host: "b", port: 1 }] }],
  [ioredisSettings, { type: "valkey", "cluster.nodes": "a:1" }, { nodes: [{ host: "a", port: 1 }] }],
  [redisSettings, { type: "redis", host: "h", ssl: "true", certificates: ca, ...login }, { socket: { host: "h", port: 6379, tls: true, ca }, ...login }],
  [amqplibSettings, { type: "rabbitmq", host: "h", port: "5671", ...login, "virtual-host": "a/%" }, { url: { protocol: "amqps", hostname: "h", ...login, vhost: "a%2F%25" } }],
  [amqplibSettings, { type: "rabbitmq", addresses: "a,b", ...login }, { url: { protocol: "amqp", hostname: "a", port: 5672 } }],
  [amqplibSettings, { type: "rabbitmq", connection_string: `amqps://u:${escaped}@h/%2f`, "ca.crt": ca }, { url: { port: 5671, password, vhost: "%2F" }, socketOptions: { ca } }],
  [kafkajsSettings, { type: "kafka", bootstrapServers: "a:1,b", saslMechanism: "SCRAM-SHA-512", user: "u", password }, { brokers: ["a:1", "b:9092"], ssl: false, sasl }],
  [kafkajsSettings, { type: "kafka", bootstrapservers: "a:1", saslmechanism: "SCRAM-SHA-512", user: "u", password }, { brokers: ["a:1"], sasl }],
  [kafkajsSettings, { type: "kafka", "bootstrap-servers": "SSL://a:1", "sasl.mechanism": "scram-sha-512", ...login, "ca.crt": ca }, { brokers: ["a:1"], ssl: { ca }, sasl }],
  [kafkajsSettings, { type: "kafka", BOOTSTRAP_SERVERS: "a:1", securityProtocol: "SASL_SSL", clientId: "u", clientSecret: password }, { ssl: {}, sasl: { mechanism: "plain", ...login } }],
])("%o reads spelling %#, and shows no secret", (settingsOf, entries, expected) => {
  bind(entries);
  const settings = settingsOf();
  expect(settings).toMatchObject(expected);
  for (const name of ["ssl", "tls"]) if (expected[name]) expect(settings[name]).toEqual(expected[name]);
  const parts = Object.values(settings).filter((part) => typeof part === "object");
  expect(JSON.stringify([settings, parts]) + inspect([settings, parts], { depth: null })).not.toContain("hunter2");
});

test.each([
  [kafkajsSettings, { user: "u" }, "names no server: it needs the entry bootstrapServers"],
  [kafkajsSettings, { brokers: "a", securityProtocol: "SASL_SSL" }, "needs both a user and a password"],
  [kafkajsSettings, { brokers: "a", ...login, saslMechanism: "hunter2" }, "as its saslMechanism"],
  [pgSettings, { uri: "postgres://u:hunter2/x@h/d" }, "Percent-encode"],
  [pgSettings, { uri: "postgres://u:hunter2%@h/d" }, "Percent-encode"],
  [pgSettings, { uri: "postgres://u:12?hunter2@h/d" }, "Percent-encode"],
  [pgSettings, { host: "h", uri: "postgres://u:hunter2%@h/d?sslmode=require" }, "Percent-encode"],
  [pgSettings, { host: "h", port: "hunter2" }, "as its port"],
  [pgSettings, { host: "u:hunter2@h" }, "as its host"],
  [pgSettings, { host: "h", sslmode: "hunter2" }, "as its sslmode"],
  [pgSettings, { host: "h", "ca.crt": "hunter2" }, "PEM text as its ca.crt"],
  [mysql2Settings, { host: "h", "tls.key": key }, "has a private key, but no"],
  [mysql2Settings, { host: "h", password: Buffer.from("hunter2ä", "latin1") }, "is not text"],
  [ioredisSettings, { host: "h", ssl: "hunter2" }, "true or false"],
  [redisSettings, { "cluster.nodes": "a" }, "Use ioredisSettings()"],
])("%o refuses bad binding %# without quoting it", (settingsOf, entries, message) => {
  bind(entries);
  expect(() => settingsOf("it")).toThrow(message);
  expect(() => settingsOf("it")).not.toThrow("hunter2");
});

test("with no name there must be exactly one of the type", () => {
  const root = bind({ type: "mysql", host: "a" });
  expect(() => pgSettings()).toThrow(/no binding of type postgresql.*it \(mysql\)/);
  mountSecret(join(root, "other"), { type: "mysql", host: "b" });
  expect(() => mysql2Settings()).toThrow("Several bindings have the type mysql: it, other");
  expect(mysql2Settings(clients.binding("other")).host).toBe("b");
});

test("settings made before a rotation give the new password", async () => {
  const root = bind({ host: "h", ...login });
  const [pg, redis, kafka] = [pgSettings("it"), redisSettings("it"), kafkajsSettings("it")];
  mountSecret(join(root, "it"), { host: "h", username: "u", password: "new" });
  const { password } = await redis.credentialsProvider.credentials();
  expect([pg.password(), password, kafka.sasl.password]).toEqual(["new", "new", "new"]);
});

test("any login and servers are read back from a URL", () => {
  const text = fc.string({ unit: "grapheme", minLength: 1 });
  const server = fc.record({
    host: fc.oneof(fc.domain(), fc.ipV6()),
    port: fc.integer({ min: 1, max: 65535 }),
  });
  const readsBack = fc.property(text, text, text, fc.array(server), (username, password, path, servers) => {
    const [user, secret, database] = [username, password, path].map(encodeURIComponent);
    const url = `x://${user}:${secret}@${servers.map(serverText).join()}/${database}`;
    expect(parseAddress(url)).toMatchObject({ username, password, path, servers });
  });
  fc.assert(readsBack, { seed: 8, numRuns: 100 });
});
