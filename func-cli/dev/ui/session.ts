import type { Mesh } from "../eventing/index.ts";

/** What the open pages share: the mesh, each project's current error, and word of changes. */
export class Session {
  readonly mesh: Mesh;
  readonly urlOf: (project: string) => string | undefined;
  readonly problems = new Map<string, string>();
  readonly watchers = new Set<() => void>();
  isClosed = false;

  constructor(mesh: Mesh, urlOf?: (project: string) => string | undefined) {
    this.mesh = mesh;
    this.urlOf = urlOf ?? ((): undefined => undefined);
  }

  reloaded(project: string, problem?: string): void {
    if (problem === undefined) this.problems.delete(project);
    else this.problems.set(project, problem);
    for (const watcher of this.watchers) watcher();
  }

  close(): void {
    this.isClosed = true;
    for (const watcher of this.watchers) watcher();
  }
}
