import { X509Certificate } from "node:crypto";
import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import * as tls from "node:tls";
import { CliError, codeOf, messageOf } from "../errors.ts";
import { decodeText } from "../project/text-file.ts";
import { userFolders } from "./auth-files.ts";
import type { TransportPolicy } from "./policy.ts";
import type { Surroundings } from "./routes.ts";

export type TlsOptions = Pick<tls.ConnectionOptions, "secureContext" | "rejectUnauthorized">;

const PEM_CERTIFICATE = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g;
const DER_SEQUENCE = Buffer.from([0x30, 0x82]);

/** A registry's CAs also vouch for its token service and storage. A client certificate is for one host. */
export async function tlsOptionsFor(
  host: string,
  { registry, verifyCertificates }: Pick<TransportPolicy, "registry" | "verifyCertificates">,
  { env, reporter }: Surroundings,
): Promise<TlsOptions> {
  const own = await filesFor(host, env);
  const inFolders = [...own, ...(host === registry ? [] : await filesFor(registry, env))];
  const files = [
    env.NODE_EXTRA_CA_CERTS,
    env.SSL_CERT_FILE,
    ...inFolders.filter((file) => file.endsWith(".crt")),
  ];
  const added: string[] = [];
  for (const file of new Set(files)) {
    try {
      if (file) added.push(...(await readCertificates(file)));
    } catch (error) {
      reporter.warn(`Cannot use the CA file ${file}: ${codeOf(error) ?? messageOf(error)}.`);
    }
  }
  const ca = added.length > 0 ? [...new Set([...usualAuthorities(), ...added])] : undefined;
  const client = own.find((file) => file.endsWith(".cert"));
  const secureContext = client ? await contextWithClient(client, ca) : tls.createSecureContext({ ca });
  return { secureContext, rejectUnauthorized: verifyCertificates };
}

/** Naming any CA replaces Node's own, so they are named too. Newer versions can include the system's. */
function usualAuthorities(): readonly string[] {
  return (tls as { getCACertificates?(): string[] }).getCACertificates?.() ?? tls.rootCertificates;
}

/** What Docker's and Podman's certs.d folders hold for a host. */
async function filesFor(host: string, env: NodeJS.ProcessEnv): Promise<string[]> {
  const { docker, config } = userFolders(env);
  const roots = [
    docker,
    join(config, "docker"),
    join(config, "containers"),
    "/etc/docker",
    "/etc/containers",
  ];
  // Windows allows no colon in a name, so Docker leaves it out there.
  const name = process.platform === "win32" ? host.replaceAll(":", "") : host;
  const listed = roots.map(async (root) => {
    const folder = join(root, "certs.d", name);
    return (await readdir(folder).catch(() => [])).sort().map((file) => join(folder, file));
  });
  return (await Promise.all(listed)).flat();
}

async function readCertificates(file: string): Promise<string[]> {
  const bytes = await readFile(file);
  if (bytes.subarray(0, 2).equals(DER_SEQUENCE)) return [new X509Certificate(bytes).toString()];
  const certificates = pemText(bytes, file).match(PEM_CERTIFICATE);
  if (!certificates) throw new Error("it holds no certificate");
  return certificates;
}

async function contextWithClient(file: string, ca: string[] | undefined): Promise<tls.SecureContext> {
  const keyFile = file.replace(/\.cert$/, ".key");
  try {
    const [cert, key] = [pemText(await readFile(file), file), pemText(await readFile(keyFile), keyFile)];
    return tls.createSecureContext({ ca, cert, key });
  } catch (error) {
    throw new CliError(`Cannot use the client certificate ${file}: ${messageOf(error)}.`, {
      hint: `Its key belongs in ${keyFile}, unencrypted. A CA's file must end in .crt instead.`,
    });
  }
}

function pemText(bytes: Buffer, file: string): string {
  return decodeText(bytes, file).text.replace(/\r\n?/g, "\n");
}
