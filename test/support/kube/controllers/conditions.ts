export const passed = { status: "True" };
export const pending = (reason?, message?) => ({ status: "Unknown", reason, message });
export const failed = (reason, message) => ({ status: "False", reason, message });

/** The named conditions plus Ready, which repeats the worst of them. */
export function withReady(parts) {
  const conditions = Object.entries<any>(parts).map(([type, condition]) => ({ ...condition, type }));
  const worst =
    conditions.find(({ status }) => status === "False") ??
    conditions.find(({ status }) => status === "Unknown");
  return [...conditions, { ...(worst ?? passed), type: "Ready" }].sort((a, b) =>
    a.type.localeCompare(b.type),
  );
}

export const readyCondition = (object) => object?.status?.conditions?.find(({ type }) => type === "Ready");
export const isReady = (object) => readyCondition(object)?.status === "True";

/** Whether the controller has yet to acknowledge the current generation. */
export const isNew = (object) => object.status?.observedGeneration !== object.metadata.generation;
