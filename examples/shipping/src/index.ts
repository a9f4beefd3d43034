import { trace } from "@opentelemetry/api";
import { Funq } from "funqy";
import { metrics } from "funqy/metrics";
import { tracing } from "funqy/tracing";
import * as z from "zod";

export const meter = metrics();
const parcels = meter.counter("parcels_total", { help: "Parcels booked.", labels: ["carrier"] });
const weights = meter.histogram("parcel_weight_grams", { help: "Parcels' weights.", buckets: [500, 2000] });

export const traces = tracing();
const tracer = trace.getTracer("shipping");

function priceOf(grams: number): number {
  return tracer.startActiveSpan("price", (span) => {
    const cents = 400 + Math.ceil(grams / 500) * 50;
    span.setAttribute("cents", cents).end();
    return cents;
  });
}

const Parcel = z.object({ carrier: z.string(), grams: z.int().positive() });

export const ship = Funq({ input: Parcel }, ({ carrier, grams }, { log }) => {
  const cents = priceOf(grams);
  parcels.add(1, { carrier });
  weights.observe(grams);
  log.info("Booked", { carrier });
  return { cents };
});
