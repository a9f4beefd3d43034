import { expect, test } from "vitest";
import { readinessOf, serviceReadiness } from "../../../func-cli/cluster/readiness.ts";

const condition = (type, status, reason?) => ({ type, status, reason });
const ready = (status, reason?) => condition("Ready", status, reason);
const object = (kind, status, apiVersion = "serving.knative.dev/v1") => ({
  apiVersion,
  kind,
  metadata: { name: "hello", generation: 2 },
  status: { observedGeneration: 2, ...status },
});

test.each([
  ["eventing.knative.dev/v1", 2, "True", "ready"],
  ["eventing.knative.dev/v1", 2, "False", "failed"],
  ["eventing.knative.dev/v1", 1, "True", "pending"],
  ["eventing.knative.dev/v1", 1, "False", "pending"],
  ["eventing.knative.dev/v1", undefined, "True", "pending"],
  ["binding.operators.coreos.com/v1alpha1", undefined, "True", "ready"],
])("%s at generation 2, observed %s, Ready=%s is %s", (apiVersion, observedGeneration, status, state) => {
  expect(
    readinessOf(object("Any", { observedGeneration, conditions: [ready(status)] }, apiVersion)).state,
  ).toBe(state);
});

test.each([
  ["a Revision fails first", [ready("Unknown")], ready("False", "ExitCode1"), "failed", "ExitCode1"],
  [
    "a pull backs off",
    [ready("Unknown")],
    ready("Unknown", "ImagePullBackOff"),
    "failed",
    "ImagePullBackOff",
  ],
  ["a Revision starts", [ready("Unknown")], ready("Unknown", "Deploying"), "pending", "Deploying"],
  ["the route fails", [ready("False", "NotOwned")], ready("True"), "failed", "NotOwned"],
  [
    "the failed Revision is the last deploy's",
    [ready("Unknown", "OutOfDate"), condition("ConfigurationsReady", "Unknown", "OutOfDate")],
    ready("False", "ExitCode1"),
    "pending",
    "OutOfDate",
  ],
  [
    "the route still reports the last deploy's failure",
    [ready("False", "RevisionMissing"), condition("ConfigurationsReady", "Unknown")],
    ready("Unknown", "Deploying"),
    "pending",
    "Deploying",
  ],
])("a Service when %s", (_, conditions, revisionCondition, state, reason) => {
  const revision = object("Revision", { conditions: [revisionCondition] });
  expect(serviceReadiness(object("Service", { conditions }), () => revision)).toMatchObject({
    state,
    reason,
  });
});
