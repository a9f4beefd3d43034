import { StartError } from "../errors.ts";
import { DURATION, type Env, integer, oneOf, type SettingType, setting } from "../settings.ts";
import { isUrl } from "../url.ts";

export interface Collector {
  url: URL;
  headers: Record<string, string>;
  protocol: "http/protobuf" | "http/json";
  isGzipped: boolean;
  timeoutMs: number;
}

export interface Batching {
  delayMs: number;
  batchSize: number;
  queueSize: number;
  /** The longest that an answer waits for its spans to leave. */
  flushMs: number;
}

export interface TracingSettings {
  /** Undefined when spans are made and carried on, but sent nowhere. */
  collector: Collector | undefined;
  batching: Batching;
  resource: Record<string, string>;
  sampling: { ratio: number; followsParent: boolean };
  limits: { attributeCountLimit: number; attributeValueLengthLimit: number };
}

const COUNT = integer(1, 2 ** 31 - 1);
const SAMPLERS = ["always_on", "always_off", "traceidratio"].flatMap((name) => [name, `parentbased_${name}`]);
const RATIO: SettingType<number> = {
  expected: "a number from 0 to 1",
  parse: (text: string): number | undefined =>
    Number(text) >= 0 && Number(text) <= 1 ? Number(text) : undefined,
};

/** The libraries would read `process.env`, which is not where every platform keeps its variables. */
export function tracingSettings(env: Env): TracingSettings | undefined {
  if (env.OTEL_SDK_DISABLED?.trim().toLowerCase() === "true") return undefined;
  const count = (name: string): number | undefined => setting(env, name, COUNT);
  const limit = (name: string): number | undefined => count(`OTEL_SPAN_${name}`) ?? count(`OTEL_${name}`);
  return {
    collector:
      setting(env, "OTEL_TRACES_EXPORTER", oneOf(["otlp", "none"])) === "none" ? undefined : collector(env),
    batching: {
      delayMs: setting(env, "OTEL_BSP_SCHEDULE_DELAY", integer(0, 2 ** 31 - 1)) ?? 5000,
      batchSize: count("OTEL_BSP_MAX_EXPORT_BATCH_SIZE") ?? 512,
      queueSize: count("OTEL_BSP_MAX_QUEUE_SIZE") ?? 2048,
      flushMs: setting(env, "FUNQY_TRACING_FLUSH_TIMEOUT", DURATION) ?? 500,
    },
    resource: resource(env),
    sampling: sampling(env),
    limits: {
      attributeCountLimit: limit("ATTRIBUTE_COUNT_LIMIT") ?? 128,
      attributeValueLengthLimit: limit("ATTRIBUTE_VALUE_LENGTH_LIMIT") ?? 8192,
    },
  };
}

function collector(env: Env): Collector {
  const nameOf = (option: string): string =>
    `OTEL_EXPORTER_OTLP_${env[`OTEL_EXPORTER_OTLP_TRACES_${option}`]?.trim() ? "TRACES_" : ""}${option}`;
  return {
    url: endpoint(env, nameOf("ENDPOINT")),
    headers: headers(env, nameOf("HEADERS")),
    protocol: setting(env, nameOf("PROTOCOL"), oneOf(["http/protobuf", "http/json"])) ?? "http/protobuf",
    isGzipped: setting(env, nameOf("COMPRESSION"), oneOf(["gzip", "none"])) === "gzip",
    timeoutMs: setting(env, nameOf("TIMEOUT"), COUNT) ?? 10_000,
  };
}

// No error below shows a value, since URLs and headers hold keys.
function endpoint(env: Env, name: string): URL {
  const text = env[name]?.trim() || "http://localhost:4318";
  if (!/^https?:\/\//i.test(text) || !isUrl(text))
    throw new StartError(`${name} must be an http or https URL.`);
  const url = new URL(text);
  if (url.username || url.password)
    throw new StartError(`${name} cannot hold a login. Put it in OTEL_EXPORTER_OTLP_HEADERS.`);
  if (!name.includes("TRACES")) url.pathname = url.pathname.replace(/\/?$/, "/v1/traces");
  return url;
}

function headers(env: Env, name: string): Record<string, string> {
  const given = pairs(env, name);
  if (!given.every(([key, value]) => /^[\w!#$%&'*+.^`|~-]+$/.test(key) && /^[ -~]*$/.test(value)))
    throw new StartError(`${name} has a name or value that an HTTP header cannot hold.`);
  return Object.fromEntries(given.map(([key, value]) => [key.toLowerCase(), value]));
}

function pairs(env: Env, name: string): [string, string][] {
  const members = (env[name] ?? "").split(",").filter((member) => member.trim());
  return members.map((member): [string, string] => {
    const at = member.indexOf("=");
    try {
      const key = decodeURIComponent(member.slice(0, Math.max(at, 0)).trim());
      if (key) return [key, decodeURIComponent(member.slice(at + 1).trim())];
    } catch {
      // Reported below, with the shape that is expected.
    }
    throw new StartError(`${name} must be a list such as a=1,b=2, with any comma or % percent-encoded.`);
  });
}

function resource(env: Env): Record<string, string> {
  const given = Object.fromEntries(pairs(env, "OTEL_RESOURCE_ATTRIBUTES"));
  const deployedAs = env.K_SERVICE || env.AWS_LAMBDA_FUNCTION_NAME || env.WEBSITE_SITE_NAME;
  const name = env.OTEL_SERVICE_NAME?.trim() || given["service.name"] || deployedAs || "unknown_service";
  return { ...given, "service.name": name };
}

function sampling(env: Env): TracingSettings["sampling"] {
  const name = setting(env, "OTEL_TRACES_SAMPLER", oneOf(SAMPLERS)) ?? "parentbased_always_on";
  const ratio = name.endsWith("ratio")
    ? (setting(env, "OTEL_TRACES_SAMPLER_ARG", RATIO) ?? 1)
    : Number(name.endsWith("_on"));
  return { ratio, followsParent: name.startsWith("parentbased") };
}
