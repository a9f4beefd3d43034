import type { App } from "../../app.ts";
import { configOf } from "../../config/source.ts";
import type { ServerWatcher } from "../../functions/hooks.ts";
import { parametersOf, servicesWith } from "../parameters.ts";
import type { Stork } from "../stork.ts";
import type { Registration } from "./registration.ts";

const withRegistration = new WeakSet<App>();

/** For the setup hook of `discovery()`: registers the app under each `service-registrar`, while it listens. */
export function addRegistration(app: App, stork: Stork): void {
  if (withRegistration.has(app)) return;
  withRegistration.add(app);
  let isStandalone = false;
  let registrations: Registration[] = [];

  app.hooks.server.push(({ name, supervisor }): ServerWatcher => {
    // Under `func run` the port is a private one, which changes with each reload.
    isStandalone = name === "standalone" && !supervisor;
    return {
      async listening(bound): Promise<void> {
        for (const each of registrations) each.begin(bound);
      },
      async stopping(): Promise<void> {
        await Promise.all(registrations.map((each) => each.end()));
      },
    };
  });

  // A start hook, so that a bad key stops the start.
  app.hooks.start.unshift(async (): Promise<void> => {
    if (isStandalone) {
      const registrars = await stork.registrars();
      if (registrars.length === 0) return;
      const { Registration } = await import("./registration.ts");
      registrations = registrars.map((each) => new Registration(each, each.registrar));
      return;
    }
    const names = enabledServices(app).join(", ");
    if (names)
      app.log.info(`Not registering ${names}: only a built standalone function has an address of its own`);
  });
}

/** Without making their registrars, whose keys and files may not be there on this platform. */
function enabledServices(app: App): string[] {
  const source = configOf(app);
  return servicesWith(source, "service-registrar").filter((service) =>
    parametersOf(source, service, "service-registrar").boolean("enabled", true),
  );
}
