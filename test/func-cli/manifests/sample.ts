import { renderManifests } from "../../../func-cli/manifests/index.ts";
import { parseConfig } from "../../../func-cli/project/parse.ts";

export const IMAGE = `ghcr.io/acme/payment@sha256:${"a".repeat(64)}`;

export const EVERY_KIND = `name: payment
runtime: typescript
run:
  export: charge
  h2c: true
  envs:
    - { name: MODE, value: on }
    - { name: API_KEY, value: "{{ secret:payments:key }}" }
    - value: "{{ configMap:settings }}"
deploy:
  broker: default
  serviceAccountName: payer
  imagePullSecret: ghcr
  subscriptions:
    - { source: legacy, filters: { type: order.placed }, delivery: { retry: 5, deadLetterSink: { service: failed } } }
    - { source: legacy, filters: [{ any: [{ prefix: { type: a. } }, { not: { cesql: "x = 1" } }] }], function: rest }
  kafka:
    - { name: orders, bootstrapServers: [kafka:9092], topics: [orders], delivery: { retry: 2, backoffDelay: PT1S } }
  channels: [{ channel: audit, function: rest }]
  schedules: [{ name: nightly, schedule: "0 3 * * *", timezone: Europe/Paris, data: { job: settle } }]
  sink: { broker: default }
  bindings:
    - { name: db, secret: pg-credentials }
    - { name: queue, service: { apiVersion: rabbitmq.com/v1beta1, kind: RabbitmqCluster, name: mq } }
  options:
    scale: { min: 0, max: 20, metric: rps, target: 50, utilization: 70 }
    resources: { requests: { cpu: 0.5 }, limits: { memory: 1Gi, concurrency: 10 } }
`;

export const marker = (name, trigger, attributes = {}) => ({
  name,
  trigger,
  attributes,
  responseType: `${name}.output`,
  responseSource: name,
});

export const MARKERS = [marker("charge", "order.placed", { region: "eu" }), marker("rest", "*")];

/** Renders func.yaml's text, or its value. */
export function render(file, input = {}) {
  const { config } = parseConfig(typeof file === "string" ? file : JSON.stringify(file), "func.yaml");
  const rendered = renderManifests({
    config,
    image: IMAGE,
    namespace: "shop",
    markers: [],
    env: {},
    ...input,
  });
  const resources: any[] = rendered.resources;
  const specs = (kind) => resources.filter((resource) => resource.kind === kind).map(({ spec }) => spec);
  return { ...rendered, resources, specs, container: resources[0].spec.template.spec.containers[0] };
}
