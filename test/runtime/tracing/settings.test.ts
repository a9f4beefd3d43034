import fc from "fast-check";
import { expect, test } from "vitest";
import { tracingSettings } from "../../../runtime/tracing/settings.ts";

test.each([
  ["OTEL_EXPORTER_OTLP_ENDPOINT", "s3cret:4318"],
  ["OTEL_EXPORTER_OTLP_TRACES_ENDPOINT", "http://me:s3cret@127.0.0.1"],
  ["OTEL_EXPORTER_OTLP_HEADERS", "s3cret"],
  ["OTEL_EXPORTER_OTLP_HEADERS", "key=s3cret%0Aother: 1"],
  ["OTEL_RESOURCE_ATTRIBUTES", "a=s3cret%"],
  ["OTEL_EXPORTER_OTLP_PROTOCOL", "grpc"],
  ["OTEL_TRACES_SAMPLER", "sometimes"],
  ["OTEL_BSP_MAX_QUEUE_SIZE", "0"],
])("%s=%s is refused by name, and no secret is shown", (name, value) => {
  expect(() => tracingSettings({ [name]: value })).toThrow(new RegExp(`^${name} (?!.*s3cret)`));
});

test("the endpoint for traces wins, and is used as it is", () => {
  const env = {
    OTEL_EXPORTER_OTLP_ENDPOINT: "http://127.0.0.1:1",
    OTEL_EXPORTER_OTLP_TRACES_ENDPOINT: "http://127.0.0.1:2/in",
  };
  expect(tracingSettings(env)?.collector?.url.href).toBe("http://127.0.0.1:2/in");
});

test("any percent-encoded attributes are read back", () => {
  const property = fc.property(
    fc.dictionary(fc.string({ minLength: 1 }), fc.string({ unit: "grapheme" })),
    (given) => {
      const list = Object.entries(given).map((pair) => pair.map(encodeURIComponent).join(" = "));
      const resource = tracingSettings({
        OTEL_RESOURCE_ATTRIBUTES: list.join(),
        K_SERVICE: "shop",
      })?.resource;
      expect(resource).toEqual({ ...given, "service.name": "shop" });
    },
  );
  fc.assert(property, { seed: 8 });
});
