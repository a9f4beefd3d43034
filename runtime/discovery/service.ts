import { messageOf, quote } from "../errors.ts";
import { DiscoveryError } from "./error.ts";
import { baseUrlOf } from "./instance.ts";
import type { InstanceList } from "./instance-list.ts";
import type { Balancer, Instance } from "./types.ts";

/** One pick, which is ended once. */
export interface Choice {
  instance: Instance;
  baseUrl: string;
  /** Undefined if the balancer takes no reports. */
  end: ((failed: boolean) => void) | undefined;
}

/** Joins a service's list to its balancer. */
export class Service {
  readonly list: InstanceList;
  readonly #name: string;
  readonly #balancer: Balancer;
  readonly #baseUrls = new WeakMap<Instance, string>();

  constructor(name: string, list: InstanceList, balancer: Balancer) {
    this.#name = name;
    this.list = list;
    this.#balancer = balancer;
  }

  choose(instances: readonly Instance[]): Choice {
    const instance = this.#pick(instances);
    const baseUrl = this.#baseUrlOf(instance);
    if (!this.#balancer.report) return { instance, baseUrl, end: undefined };
    const began = performance.now();
    let isOver = false;
    const end = (failed: boolean): void => {
      if (isOver) return;
      isOver = true;
      this.#balancer.report?.(instance, { failed, milliseconds: performance.now() - began });
    };
    return { instance, baseUrl, end };
  }

  #baseUrlOf(instance: Instance): string {
    let url = this.#baseUrls.get(instance);
    if (url === undefined) {
      url = baseUrlOf(instance);
      this.#baseUrls.set(instance, url);
    }
    return url;
  }

  #pick(instances: readonly Instance[]): Instance {
    const name = this.#name;
    if (instances.length === 0)
      throw new DiscoveryError(name, `The service ${quote(name)} has no instances.`);
    try {
      const instance = this.#balancer.pick(instances);
      if (!instance?.host) throw new TypeError("Its balancer gave none.");
      return instance;
    } catch (cause) {
      const message = `Cannot pick an instance of the service ${quote(name)}: ${messageOf(cause)}`;
      throw new DiscoveryError(name, message, { cause });
    }
  }
}
