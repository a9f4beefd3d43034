import { messageOf } from "../../errors.ts";
import type { Instance, Parameters, ProviderContext, Registrar } from "../types.ts";

const REQUEST_LIMIT_MS = 10_000;

/** A registry that may forget an instance. */
interface ForgetfulRegistry extends Registrar {
  /** False if it no longer knows the instance. */
  renew(instance: Instance, signal: AbortSignal): Promise<boolean>;
}

/** Between `register` and `deregister`, renews the entry and puts it back when it has gone. */
export function renewing(
  { service, log }: ProviderContext,
  intervalMs: number,
  registry: ForgetfulRegistry,
): Registrar {
  let isRegistered = false;
  let isFailing = false;
  let timer: NodeJS.Timeout | undefined;
  let registeringAgain: Promise<void> | undefined;

  function schedule(instance: Instance): void {
    if (isRegistered) timer = setTimeout(renew, intervalMs, instance).unref();
  }

  async function renew(instance: Instance): Promise<void> {
    try {
      const isKnown = await registry.renew(instance, AbortSignal.timeout(REQUEST_LIMIT_MS));
      if (!isKnown && isRegistered) {
        registeringAgain = registry.register(instance, AbortSignal.timeout(REQUEST_LIMIT_MS));
        await registeringAgain;
        log.info(`Registered ${service} again, since the registry had forgotten it`);
      }
      isFailing = false;
    } catch (error) {
      // One line for each outage.
      if (!isFailing && isRegistered)
        log.warn(`Cannot renew the registration of ${service}. ${messageOf(error)}`);
      isFailing = true;
    }
    schedule(instance);
  }

  return {
    async register(instance: Instance, signal: AbortSignal): Promise<void> {
      await registry.register(instance, signal);
      isRegistered = true;
      schedule(instance);
    },
    async deregister(instance: Instance, signal: AbortSignal): Promise<void> {
      isRegistered = false;
      clearTimeout(timer);
      // Arriving later, it would put the entry back.
      await registeringAgain?.catch((): void => {});
      await registry.deregister(instance, signal);
    },
  };
}

export function interval(parameters: Parameters, name: string, fallbackMs: number): number {
  const milliseconds = Math.round(parameters.duration(name, fallbackMs));
  if (milliseconds < 10 || milliseconds > 604_800_000) parameters.refuse(name, "must be from 10ms to 7d");
  return milliseconds;
}
