import type { Target } from "../types.ts";
import { azure } from "./azure.ts";
import type { TargetDescription } from "./description.ts";
import { fetchHost } from "./fetch.ts";
import { google } from "./google.ts";
import { lambda } from "./lambda.ts";

export const TARGETS: Record<Target, TargetDescription> = {
  standalone: {},
  knative: {},
  lambda,
  google,
  azure,
  fetch: fetchHost,
};
