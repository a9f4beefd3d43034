import type { MarkerInfo } from "../../runtime/marker-info.ts";
import type { TriggerFilters } from "../cesql/trigger-filter.ts";
import { CliError } from "../errors.ts";
import { canonical } from "../project/canonical.ts";
import { ATTRIBUTE_NAME, type Filter } from "../project/schema/filters.ts";
import { renderDelivery, subscriberOf } from "./destinations.ts";
import { metadataOf, type Owner, partName } from "./metadata.ts";
import type { Resource } from "./resource.ts";

type Attributes = Record<string, string>;

export const ANY_TYPE = "*";

export function markerTriggers(owner: Owner, markers: readonly MarkerInfo[]): Resource[] {
  const { broker, delivery } = owner.config.deploy;
  if (!broker) return [];
  const sorted = markers.toSorted((a, b) => (a.name < b.name ? -1 : 1));
  return sorted.map((marker) =>
    // A Trigger's broker cannot be changed, so another broker means another name.
    trigger(owner, partName(owner, marker.name, ["marker", broker, marker.name]), {
      broker,
      ...markerFilters(marker, sorted),
      subscriber: subscriberOf(owner, marker.name),
      delivery: renderDelivery(owner, delivery),
    }),
  );
}

export function subscriptionTriggers(owner: Owner): Resource[] {
  return owner.config.deploy.subscriptions.map(({ source, filters, delivery, function: receiver }) =>
    trigger(owner, partName(owner, source, ["subscription", source, canonical(filters), receiver ?? ""]), {
      broker: source,
      ...filterFields(filters),
      subscriber: subscriberOf(owner, receiver),
      delivery: renderDelivery(owner, delivery),
    }),
  );
}

function trigger(owner: Owner, name: string, spec: object): Resource {
  return { apiVersion: "eventing.knative.dev/v1", kind: "Trigger", metadata: metadataOf(owner, name), spec };
}

export function markerFilters(marker: MarkerInfo, markers: readonly MarkerInfo[]): TriggerFilters {
  return filterFields(marker.trigger === ANY_TYPE ? leftovers(marker, markers) : attributesOf(marker));
}

export function filterFields(filters: Attributes | Filter[]): TriggerFilters {
  if (Object.keys(filters).length === 0) return {};
  return Array.isArray(filters) ? { filters } : { filter: { attributes: filters } };
}

/** Each Trigger gets its own copy of an event, so a `*` function's must turn away what the others take. */
function leftovers(marker: MarkerInfo, markers: readonly MarkerInfo[]): Attributes | Filter[] {
  const typed = markers.filter((other) => other.trigger !== ANY_TYPE);
  if (typed.length === 0) return attributesOf(marker);
  const exclusions = typed.map(exactFilters).map((all) => ({ not: all.length === 1 ? all[0] : { all } }));
  return [...exactFilters(marker), ...exclusions];
}

/** One attribute to a filter, which is all that older Knative releases accept. */
function exactFilters(marker: MarkerInfo): Filter[] {
  return Object.entries(attributesOf(marker)).map(([name, value]) => ({ exact: { [name]: value } }));
}

function attributesOf({ name, trigger: type, attributes }: MarkerInfo): Attributes {
  for (const [attribute, value] of Object.entries(attributes)) {
    if (ATTRIBUTE_NAME.test(attribute) && value !== "") continue;
    throw new CliError(`No Trigger can match the attribute "${attribute}" of the function ${name}.`, {
      hint: "Knative needs a name of lower-case letters and digits, a letter first, and a value that is not empty.",
    });
  }
  return type === ANY_TYPE ? { ...attributes } : { type, ...attributes };
}
