import { messageOf } from "../../errors.ts";
import { hostParameter } from "../providers/registry-address.ts";
import type { Instance, ProviderContext, Registrar } from "../types.ts";
import { reachableAddress } from "./own-address.ts";

const REGISTER_LIMIT_MS = 10_000;
const FIRST_RETRY_MS = 1000;
const LAST_RETRY_MS = 30_000;
// With the 25 seconds for draining, these two stay inside the 30 that Kubernetes allows a pod.
const SETTLE_LIMIT_MS = 1000;
const DEREGISTER_LIMIT_MS = 3000;

/** This process's entry under one service's name. A registry that is down stops neither start nor shutdown. */
export class Registration {
  readonly #context: ProviderContext;
  readonly #registrar: Registrar;
  readonly #given: { host: string | undefined; port: number | undefined; secure: boolean };
  #instance: Instance | undefined;
  #attempt: Promise<void> | undefined;
  #retry: NodeJS.Timeout | undefined;
  readonly #ending = new AbortController();
  #isEnding = false;

  constructor(context: ProviderContext, registrar: Registrar) {
    const { parameters } = context;
    this.#context = context;
    this.#registrar = registrar;
    this.#given = {
      host: hostParameter(parameters, "ip-address"),
      port: parameters.port("port"),
      secure: parameters.boolean("secure", false),
    };
  }

  begin(bound: { address: string; port: number }): void {
    const { host = reachableAddress(bound.address), port = bound.port, secure } = this.#given;
    this.#instance = { host, port, secure };
    this.#attempt = this.#register(this.#instance, FIRST_RETRY_MS);
  }

  async end(): Promise<void> {
    const { service, log } = this.#context;
    const instance = this.#instance;
    if (!instance || this.#isEnding) return;
    this.#isEnding = true;
    clearTimeout(this.#retry);
    // A registration on its way must not arrive after its removal.
    await limited(SETTLE_LIMIT_MS, async () => this.#attempt).catch(() => this.#ending.abort());
    try {
      // Even after a failure, since only the reply may have been lost.
      await limited(DEREGISTER_LIMIT_MS, (signal) => this.#registrar.deregister(instance, signal));
      log.info(`Deregistered ${service}`);
    } catch (error) {
      log.warn(`Cannot deregister ${service}. ${messageOf(error)}`);
    }
  }

  async #register(instance: Instance, retryMs: number): Promise<void> {
    const { service, log } = this.#context;
    try {
      await limited(
        REGISTER_LIMIT_MS,
        (signal) => this.#registrar.register(instance, signal),
        this.#ending.signal,
      );
      log.info(`Registered ${service}`, { host: instance.host, port: instance.port });
    } catch (error) {
      if (this.#isEnding) return;
      log.warn(`Cannot register ${service}, and will try again in ${retryMs / 1000}s. ${messageOf(error)}`);
      this.#retry = setTimeout(() => {
        this.#attempt = this.#register(instance, Math.min(retryMs * 2, LAST_RETRY_MS));
      }, retryMs).unref();
    }
  }
}

/** Ends on time even if `work` ignores its signal, as a user's registrar may. */
function limited(
  limitMs: number,
  work: (signal: AbortSignal) => Promise<void>,
  cancel?: AbortSignal,
): Promise<void> {
  const controller = new AbortController();
  const abort = (): void => controller.abort();
  const timer = setTimeout(abort, limitMs);
  cancel?.addEventListener("abort", abort);
  return new Promise<void>((resolve, reject) => {
    controller.signal.addEventListener("abort", () =>
      reject(new Error("The registry did not answer in time.")),
    );
    Promise.resolve(work(controller.signal)).then(resolve, reject);
  }).finally(() => {
    clearTimeout(timer);
    cancel?.removeEventListener("abort", abort);
  });
}
