import * as z from "zod";
import { deploy, deployer } from "./deploy.ts";
import { baseImage, imageReference, registry } from "./images.ts";
import { run } from "./run.ts";
import { checkedText, dnsLabel, objectName, serviceName, text } from "./values.ts";

const runtime = checkedText((name) =>
  name === "node" || name === "typescript"
    ? undefined
    : `is "${name}", but funqy runs only node and typescript`,
);

const platform = z
  .string()
  .regex(/^linux\/[a-z0-9]+(\/v\d+)?$/, "must be a Linux platform such as linux/arm64");

const build = z.object({
  entry: text.optional(),
  baseImage: baseImage.optional(),
  platforms: z.array(platform).prefault([]),
  external: z.array(text).prefault([]),
  include: z.array(text).prefault([]),
});

/** Keys that are not in this schema are reported by `conform`, which runs first. */
export const funcConfig = z.object({
  specVersion: text.optional(),
  name: serviceName,
  runtime: runtime.optional(),
  created: text.optional(),
  registry: registry.optional(),
  registryInsecure: z.boolean().optional(),
  image: imageReference.optional(),
  imageDigest: z
    .string()
    .regex(/^sha256:[0-9a-f]{64}$/, "must be sha256: and 64 hexadecimal digits")
    .optional(),
  namespace: dnsLabel.optional(),
  domain: objectName.max(63).optional(),
  deployer: deployer.optional(),
  invoke: z.enum(["http", "cloudevent"]).optional(),
  port: z.int().min(1).max(65_535).optional(),
  logLevel: z.enum(["trace", "debug", "info", "warn", "error", "fatal", "silent"]).optional(),
  bodyLimit: z.int().min(1).optional(),
  includeRaw: z.boolean().optional(),
  build: build.prefault({}),
  run: run.prefault({}),
  deploy: deploy.prefault({}),
});

export type FuncConfig = z.output<typeof funcConfig>;
