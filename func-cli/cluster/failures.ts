import { CliError, codeOf, messageOf } from "../errors.ts";
import type { Target } from "./kubeconfig.ts";

/** Server-side apply reports this mistake as a 500. */
const UNKNOWN_FIELD = "field not declared in schema";

/** The API server answered, and the answer was no. */
class ApiError extends CliError {
  readonly status: number;

  constructor(status: number, message: string, hint: string) {
    super(message, { hint });
    this.status = status;
  }
}

/** No whole answer came. */
class ConnectionError extends CliError {}

/** The body of a Kubernetes error. */
export interface Status {
  message?: string;
  details?: { kind?: string; name?: string };
}

const NETWORK_CAUSES: Record<string, string> = {
  ECONNREFUSED: "the connection was refused",
  ECONNRESET: "the connection was dropped",
  EPIPE: "the connection was dropped",
  ENOTFOUND: "the host name was not found",
  EAI_AGAIN: "the host name could not be looked up",
  EHOSTUNREACH: "there is no route to the host",
  ENETUNREACH: "there is no route to the host",
  ETIMEDOUT: "it did not answer in time",
  EPROTO: "the TLS handshake failed",
};

export const CHECK_CONTEXT_HINT =
  "Check that the cluster is running and that this is the context you mean: `kubectl config get-contexts`.";

export function connectionFailure(error: unknown, target: Target, proxy: URL | undefined): CliError {
  const code = codeOf(error) ?? "";
  const cluster = `the cluster at ${target.server} (context "${target.context}")`;
  if (/^ERR_(OSSL|INVALID_CHAR)|^ERR_SSL_.*ALERT.*(CERTIFICATE|UNKNOWN_CA)/.test(code)) {
    return new CliError(`The kubeconfig's credentials for ${cluster} cannot be used (${code}).`, {
      hint: "Log in to the cluster again, or get a new kubeconfig.",
    });
  }
  if (/CERT|UNABLE_TO_(VERIFY|GET_ISSUER)|INVALID_CA/.test(code)) {
    return new CliError(`The certificate of ${cluster} is not trusted: ${messageOf(error)}`, {
      hint:
        code === "ERR_TLS_CERT_ALTNAME_INVALID"
          ? "Use a server address that the certificate names, or set tls-server-name in the kubeconfig."
          : "Get a new kubeconfig, or set its certificate-authority to the cluster's CA.",
    });
  }
  const route = proxy ? ` through the proxy ${proxy.host}` : "";
  return new ConnectionError(
    `Cannot reach ${cluster}${route}: ${NETWORK_CAUSES[code] ?? messageOf(error)}.`,
    {
      hint: CHECK_CONTEXT_HINT,
      cause: error,
    },
  );
}

/** `action` completes "Cannot ...", as in "apply Service hello". */
export function refusal(code: number, status: Status, action: string, target: Target): ApiError {
  const reason = status.message || `${target.server} answered HTTP ${code}.`;
  const explained = (hint: string): ApiError => new ApiError(code, `Cannot ${action}: ${reason}`, hint);

  if (code === 401) {
    const message = `The cluster at ${target.server} did not accept the credentials of context "${target.context}" (401).`;
    return new ApiError(code, message, "They may have expired. Log in to the cluster again, then retry.");
  }
  if (code === 404 && status.details?.kind === "namespaces")
    return noNamespace(status.details.name ?? "", target.context);
  if (reason.includes("system:anonymous"))
    return explained("The context has no credentials. Log in to the cluster.");
  if (
    code === 400 ||
    code === 422 ||
    reason.includes(UNKNOWN_FIELD) ||
    /denied (the )?request/.test(reason)
  ) {
    return explained("Correct that setting in func.yaml. `func manifests` prints what is sent.");
  }
  if (code === 403) {
    return explained(
      "Choose another namespace with -n, or ask the cluster's administrator. `kubectl auth can-i --list` shows your rights.",
    );
  }
  if (reason.includes("failed calling webhook")) {
    return explained(
      "The cluster cannot reach that webhook. Check that its pods are running: `kubectl get pods -A`.",
    );
  }
  if (isPassingStatus(code)) return explained("The cluster is busy or unwell. Try again in a moment.");
  return explained(CHECK_CONTEXT_HINT);
}

export function noNamespace(name: string, context: string): ApiError {
  const hint = `Create it with \`kubectl create namespace ${name}\`, or choose another with -n.`;
  return new ApiError(404, `The namespace "${name}" does not exist in context "${context}".`, hint);
}

/** Whether the same request may succeed later. */
export function mayPass(error: unknown): error is CliError {
  if (error instanceof ConnectionError) return true;
  return error instanceof ApiError && isPassingStatus(error.status) && !error.message.includes(UNKNOWN_FIELD);
}

function isPassingStatus(code: number): boolean {
  return [409, 429, 500, 502, 503, 504].includes(code);
}

export function hasStatus(error: unknown, ...codes: number[]): boolean {
  return error instanceof ApiError && codes.includes(error.status);
}
