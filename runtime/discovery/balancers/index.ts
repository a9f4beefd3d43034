import type { Balancer, Provider } from "../types.ts";
import { leastRequests, powerOfTwoChoices } from "./in-flight.ts";
import { leastResponseTime } from "./least-response-time.ts";
import { random } from "./random.ts";
import { roundRobin } from "./round-robin.ts";
import { sticky } from "./sticky.ts";

export const BALANCERS: Record<string, Provider<Balancer>> = {
  "round-robin": roundRobin,
  random,
  "least-requests": leastRequests,
  "power-of-two-choices": powerOfTwoChoices,
  "least-response-time": leastResponseTime,
  sticky,
};
