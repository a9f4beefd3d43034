import type { Parameters } from "../types.ts";
import type { Tls } from "./registry-client.ts";

const JAVA_STORES: Record<string, string> = {
  trust: "Export the CA's certificate as PEM (keytool -exportcert -rfc), and set ca-file",
  key: "Export the certificate and its key as PEM (openssl pkcs12 -nodes), and set cert-file and key-file",
};

/** Undefined if the defaults will do. `tlsSwitch` is the parameter that turns TLS on. */
export function tlsOf(parameters: Parameters, tlsSwitch: string, relaxed?: Tls): Tls | undefined {
  for (const [store, advice] of Object.entries(JAVA_STORES))
    for (const name of [`${store}-store-path`, `${store}-store-password`])
      if (parameters.text(name))
        parameters.refuse(name, `is for a Java key store, which funqy does not read. ${advice} instead`);

  const pem = (name: string, label: string): string | undefined => {
    const path = parameters.text(name);
    if (path === undefined) return undefined;
    if (!parameters.boolean(tlsSwitch)) parameters.refuse(name, `has no effect unless ${tlsSwitch} is true`);
    return readPem(parameters, name, path, label);
  };
  const ca = pem("ca-file", "CERTIFICATE");
  const cert = pem("cert-file", "CERTIFICATE");
  const key = pem("key-file", "PRIVATE KEY");
  if (!cert !== !key) parameters.missing(cert ? "key-file" : "cert-file");
  if (!parameters.boolean(tlsSwitch) || !(ca || cert || relaxed)) return undefined;
  if (!globalThis.process?.getBuiltinModule?.("node:https"))
    parameters.refuse(tlsSwitch, "can only have its default checks on a host without node:https");
  try {
    if (cert) process.getBuiltinModule("node:tls").createSecureContext({ cert, key });
  } catch {
    parameters.refuse("key-file", "must be the key of cert-file, with no passphrase");
  }
  return { ca, cert, key, ...relaxed };
}

function readPem(parameters: Parameters, name: string, path: string, label: string): string {
  let bytes: Buffer;
  try {
    bytes = process.getBuiltinModule("node:fs").readFileSync(path);
  } catch (error) {
    const reason = (error as NodeJS.ErrnoException).code ?? "this host has no files";
    return parameters.refuse(name, `must name a file that can be read (${reason})`);
  }
  const encoding =
    bytes[0] === 0xff ? "utf-16le" : bytes[0] === 0xfe && bytes[1] === 0xff ? "utf-16be" : "utf-8";
  const text = new TextDecoder(encoding).decode(bytes);
  if (text.includes(`${label}-----`)) return text;
  return parameters.refuse(name, `must name a PEM file with a ${label.toLowerCase()}`);
}
