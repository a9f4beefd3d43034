import type { InstanceList } from "../instance-list.ts";
import type { Discovery, Instance } from "../types.ts";

/** The instances of several services. One that cannot be looked up matters only if the rest have none. */
export function compositeDiscovery(members: InstanceList[]): Discovery {
  return {
    async lookup(): Promise<Instance[]> {
      const results = await Promise.allSettled(members.map((member) => member.get()));
      const instances = results.flatMap((result) => (result.status === "fulfilled" ? result.value : []));
      const failure = results.find((result) => result.status === "rejected");
      if (failure && instances.length === 0) throw failure.reason;
      return instances;
    },
  };
}
