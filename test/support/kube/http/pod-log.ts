import { badRequest, invalid } from "../api/errors.ts";

/** Answers /pods/NAME/log from `logs`, the user container's output by pod uid. */
export function podLog(pod, { logs, store }, query) {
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

  const since = startOf(query);
  // While a container waits to restart, its last run is also its current one.
  const previous = query.previous === "true" && !state?.waiting;
  const entries = container === names[0] ? logs.read(uid, { previous }) : [];
  const show = ({ time, text }) => {
    if (time < since) return "";
    return query.timestamps === "true" ? `${time.toISOString().replace("Z", "000000Z")} ${text}` : text;
  };
  const text = entries
    .slice(query.tailLines ? Math.max(0, entries.length - Number(query.tailLines)) : 0)
    .map(show)
    .join("");
  const reply = { status: 200, contentType: "text/plain" };
  if (query.follow !== "true" || previous || !state?.running) return { ...reply, body: text };

  function stream(response) {
    const onLine = (from, entry) => {
      if (from === uid && container === names[0] && !response.writableEnded) response.write(show(entry));
    };
    const onChange = ({ before, after }) => {
      if (before?.metadata.uid === uid && !after?.status?.containerStatuses?.[0].state.running)
        response.end();
    };
    response.write(text);
    logs.listeners.add(onLine);
    store.listeners.add(onChange);
    response.on("close", () => {
      logs.listeners.delete(onLine);
      store.listeners.delete(onChange);
    });
  }
  return { ...reply, stream };
}

function startOf({ sinceSeconds, sinceTime, tailLines }) {
  const refuse = (problem) => invalid({ kind: "PodLogOptions" }, "", [problem]);
  if (sinceSeconds && sinceTime)
    throw refuse("sinceSeconds: Forbidden: at most one of `sinceTime` or `sinceSeconds` may be specified");
  if (sinceSeconds && !/^[1-9]\d*$/.test(sinceSeconds))
    throw refuse(`sinceSeconds: Invalid value: ${sinceSeconds}: must be greater than 0`);
  if (tailLines && !/^\d+$/.test(tailLines))
    throw refuse(`tailLines: Invalid value: ${tailLines}: must be greater than or equal to 0`);
  if (sinceTime && Number.isNaN(Date.parse(sinceTime)))
    throw badRequest(`cannot parse sinceTime "${sinceTime}"`);
  if (sinceSeconds) return Date.now() - sinceSeconds * 1000;
  // The server passes on whole seconds only.
  return sinceTime ? Math.floor(Date.parse(sinceTime) / 1000) * 1000 : 0;
}
