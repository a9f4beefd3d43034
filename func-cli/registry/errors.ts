import { CliError, codeOf, messageOf } from "../errors.ts";

interface RegistryErrorOptions {
  hint: string;
  status?: number | undefined;
  code?: string | undefined;
  retryAfterMs?: number | undefined;
}

const TRANSIENT_STATUSES = new Set([408, 429, 499, 500, 502, 503, 504, 522]);
const TRANSIENT_CODES = new Set(["ECONNRESET", "EPIPE", "EAI_AGAIN"]);
const NETWORK_CAUSES: Record<string, string> = {
  ECONNREFUSED: "the connection was refused",
  ECONNRESET: "the connection was cut",
  EPIPE: "the connection was cut",
  ENOTFOUND: "there is no such host",
  EAI_AGAIN: "its name could not be looked up",
  ETIMEDOUT: "it did not answer in time",
};

/** A failed exchange with a registry: `status` if it answered, the system's `code` if it did not. */
export class RegistryError extends CliError {
  readonly status: number | undefined;
  readonly code: string | undefined;
  readonly retryAfterMs: number | undefined;

  constructor(message: string, { hint, status, code, retryAfterMs }: RegistryErrorOptions) {
    super(message, { hint });
    this.status = status;
    this.code = code;
    this.retryAfterMs = retryAfterMs;
  }

  /** Whether the same request might succeed a moment later. */
  get transient(): boolean {
    return isTransientStatus(this.status ?? 0) || TRANSIENT_CODES.has(this.code ?? "");
  }
}

export function isTransientStatus(status: number): boolean {
  return TRANSIENT_STATUSES.has(status);
}

export function isDenial(status: number | undefined): boolean {
  return status === 401 || status === 403;
}

export function isCertificateError(error: unknown): boolean {
  return /CERT|UNABLE_TO_VERIFY/.test(codeOf(error) ?? "");
}

/** Names only the host, since a URL's query can be a signed grant. */
export function networkError(host: string, error: unknown): CliError {
  if (error instanceof CliError) return error;
  const code = codeOf(error);
  if (code === "ERR_TLS_CERT_ALTNAME_INVALID")
    return new RegistryError(`The certificate of ${host} is for another name: ${messageOf(error)}.`, {
      code,
      hint: "Use a name that the certificate lists, or pass --registry-insecure.",
    });
  if (code === "CERT_HAS_EXPIRED" || code === "CERT_NOT_YET_VALID")
    return new RegistryError(`The certificate of ${host} is out of date: ${messageOf(error)}.`, {
      code,
      hint: "Check this machine's clock, or have the certificate renewed.",
    });
  if (/^ERR_SSL_.*ALERT.*(CERTIFICATE|UNKNOWN_CA)/.test(code ?? ""))
    return new RegistryError(`The registry at ${host} wants a client certificate that it trusts.`, {
      code,
      hint: `Save yours as client.cert and client.key in ~/.docker/certs.d/${host}/.`,
    });
  if (isCertificateError(error))
    return new RegistryError(`The certificate of ${host} is not trusted: ${messageOf(error)}.`, {
      code,
      hint: `Save its CA as ~/.docker/certs.d/${host}/ca.crt, name the CA's file in NODE_EXTRA_CA_CERTS, or pass --registry-insecure.`,
    });
  if (code === "EPROTO" || code?.startsWith("ERR_SSL_"))
    return new RegistryError(`The registry at ${host} does not speak HTTPS.`, {
      code,
      hint: "If it serves plain HTTP and you trust the network, pass --registry-insecure.",
    });
  return new RegistryError(`Cannot reach the registry at ${host}: ${networkCause(error)}.`, {
    code,
    hint: "Check the registry's name and port, that it is running, and your network.",
  });
}

export function networkCause(error: unknown): string {
  const code = codeOf(error);
  return NETWORK_CAUSES[code ?? ""] ?? code ?? messageOf(error);
}

export function protocolError(host: string, fault: string): CliError {
  return new CliError(`The registry at ${host} ${fault}.`, {
    hint: "Try again. If it persists, check the registry and any proxy or mirror in front of it.",
  });
}
