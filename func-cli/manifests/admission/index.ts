import { isDeepStrictEqual } from "node:util";
import type { Environment } from "../../project/envs.ts";
import { describeIssue, toProblems } from "../../project/issues.ts";
import type { Path, Problem } from "../../project/problems.ts";
import type { FuncConfig } from "../../project/schema/index.ts";
import { DEPLOYER_ANNOTATION, OWN_LABELS, VISIBILITY_LABEL } from "../../project/schema/metadata.ts";
import { pathInPatch } from "../patch.ts";
import { podOf, renderWorkload } from "../patched.ts";
import type { Resource } from "../resource.ts";
import { SCALE_ANNOTATIONS } from "../service.ts";
import { deployerOf } from "../workload.ts";
import { annotationProblems, currentSpelling } from "./annotation-rules.ts";
import { podProblems, revisionProblems } from "./pod-rules.ts";
import { deployment, knativeService, type Pod } from "./pod-schema.ts";

const POD = ["spec", "template", "spec"];
const OURS = [...POD, "containers", 0];
const STAND_IN_IMAGE = "funqy.invalid/not-built-yet";
/** Only a deploy needs the variables of `{{ env:NAME }}`, so loading takes each as set. */
const ALL_SET: Environment = new Proxy({}, { get: (): string => "" });

const KEPT: Path[] = [
  ["apiVersion"],
  ["kind"],
  ["metadata", "name"],
  ["metadata", "namespace"],
  ["metadata", "annotations", DEPLOYER_ANNOTATION],
  ...OWN_LABELS.map((key) => ["metadata", "labels", key]),
  ...OWN_LABELS.map((key) => ["spec", "template", "metadata", "labels", key]),
  [...OURS, "image"],
];
/** How the core Service finds the function, and PORT. */
const KEPT_WHEN_RAW: Path[] = [
  ["spec", "selector"],
  [...OURS, "ports", 0],
  [...OURS, "env", 0],
];

/** Why a cluster would refuse this function's workload, by the keys of func.yaml that are to blame. */
export function admissionProblems(config: FuncConfig, local: Environment = ALL_SET): Problem[] {
  const conflicts = [...contradictions(config)];
  if (conflicts.length > 0) return conflicts;
  const { plain, patched } = renderWorkload({ config }, STAND_IN_IMAGE, local);
  const problems = workloadProblems(plain).map(({ path, message }) => ({
    path: keyBehind(config, plain, path),
    message,
  }));
  const { patch } = config.deploy;
  if (problems.length > 0 || !patch) return problems;
  const kept = deployerOf(config) === "raw" ? [...KEPT, ...KEPT_WHEN_RAW] : KEPT;
  const [taken] = kept.filter((path) => !isDeepStrictEqual(at(plain, path), at(patched, path)));
  const found = taken
    ? [{ path: taken, message: "is funqy's to set, and a patch cannot change or remove it" }]
    : workloadProblems(patched);
  return found.map(({ path, message }) => ({
    path: ["deploy", "patch", ...pathInPatch(patched, patch, path)],
    message,
  }));
}

function workloadProblems(workload: Resource): Problem[] {
  const isRaw = workload.kind === "Deployment";
  const { error } = (isRaw ? deployment : knativeService).safeParse(workload, {
    error: describeIssue,
    jitless: true,
  });
  if (error) return toProblems(error.issues, []);
  const pod = podOf(workload) as Pod;
  const inPod = [...podProblems(pod), ...(isRaw ? [] : revisionProblems(pod))];
  return [
    ...inPod.map(({ path, message }) => ({ path: [...POD, ...path], message })),
    ...(isRaw ? [] : annotationProblems(workload)),
  ];
}

/** Two keys for one setting: one of them would silently lose. */
function* contradictions({ domain, run, deploy }: FuncConfig): Generator<Problem> {
  for (const [index, { env = [] }] of deploy.bindings.entries()) {
    const double = env.find(({ name }) => run.envs.some((other) => other.name === name));
    if (double)
      yield {
        path: ["deploy", "bindings", index, "env"],
        message: `sets ${double.name}, which is also in run.envs. Keep one`,
      };
  }
  for (const key of Object.keys(deploy.annotations ?? {})) {
    const option = scaleOptionFor(key);
    if (!option || Object(deploy.options?.scale)[option] === undefined) continue;
    yield {
      path: ["deploy", "annotations", key],
      message: `is also set as options.scale.${option}. Keep one`,
    };
  }
  for (const [index, { key }] of deploy.labels.entries()) {
    const other =
      (key === VISIBILITY_LABEL && deploy.visibility && "deploy.visibility") ||
      (key === "func.domain" && domain && "domain");
    if (other) yield { path: ["deploy", "labels", index], message: `is also set as ${other}. Keep one` };
  }
}

/** The key of func.yaml that put the value at `path` into the workload. */
function keyBehind({ run, deploy }: FuncConfig, workload: Resource, path: Path): Path {
  const key = String(path.at(-1));
  if (key === "annotations") return ["deploy", "annotations"];
  if (path.includes("annotations")) {
    const option = !Object.hasOwn(deploy.annotations ?? {}, key) && scaleOptionFor(key);
    return option ? ["deploy", "options", "scale", option] : ["deploy", "annotations", key];
  }
  if (path.includes("labels"))
    return ["deploy", "labels", deploy.labels.findIndex((label) => label.key === key)];
  if (!path.includes("volumeMounts")) return path.includes("volumes") ? ["run", "volumes"] : ["run", "envs"];
  const { mountPath } = Object(at(workload, path.slice(0, OURS.length + 2)));
  const index = run.volumes.findIndex((volume) => volume.path === mountPath);
  return index < 0 ? ["deploy", "bindings"] : ["run", "volumes", index];
}

function scaleOptionFor(annotation: string): string | undefined {
  return Object.entries(SCALE_ANNOTATIONS).find(([, key]) => key === currentSpelling(annotation))?.[0];
}

function at(root: unknown, path: Path): unknown {
  return path.reduce((value, step) => Object(value)[step], root);
}
