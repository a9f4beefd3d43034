/** What each Pod's first container has written, as { time, text } by the Pod's uid. */
export class PodLogs {
  listeners = new Set<(uid, entry) => void>();
  #runs = new Map();

  #of(uid) {
    if (!this.#runs.has(uid)) this.#runs.set(uid, { current: [], previous: [] });
    return this.#runs.get(uid);
  }

  read(uid, { previous }) {
    return this.#of(uid)[previous ? "previous" : "current"];
  }

  append(uid, output, { time = new Date(), previous = false } = {}) {
    for (const text of output.match(/[^\n]*\n|[^\n]+/g) ?? []) {
      this.read(uid, { previous }).push({ time, text });
      if (!previous) for (const listener of this.listeners) listener(uid, { time, text });
    }
  }
}
