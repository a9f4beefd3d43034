import { badRequest } from "../api/errors.ts";

/** Answers /pods/NAME/log from `logs`, the user container's output by pod uid. */
export function podLog(pod, logs, query) {
  const { name, uid } = pod.metadata;
  const names = (pod.spec?.containers ?? []).map((container) => container.name);
  if (!query.container && names.length > 1)
    throw badRequest(
      `a container name must be specified for pod ${name}, choose one of: [${names.join(" ")}]`,
    );
  const container = query.container ?? names[0];
  if (!names.includes(container)) throw badRequest(`container ${container} is not valid for pod ${name}`);
  const { state, lastState } =
    pod.status?.containerStatuses?.find((status) => status.name === container) ?? {};
  if (query.previous === "true" && !lastState?.terminated)
    throw badRequest(`previous terminated container "${container}" in pod "${name}" not found`);
  if (state?.waiting && !lastState?.terminated)
    throw badRequest(
      `container "${container}" in pod "${name}" is waiting to start: ${state.waiting.reason}`,
    );

  const lines = (container === names[0] ? (logs.get(uid) ?? "") : "").match(/[^\n]*\n|[^\n]+/g) ?? [];
  const text = lines
    .slice(query.tailLines ? Math.max(0, lines.length - Number(query.tailLines)) : 0)
    .join("");
  const following = query.follow === "true" && state?.running;
  return {
    status: 200,
    contentType: "text/plain",
    ...(following ? { stream: (response) => response.write(text) } : { body: text }),
  };
}
