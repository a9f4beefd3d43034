import type { MarkerInfo } from "../../../runtime/marker-info.ts";

/** A function with its schemas as JSON Schema, where the validator can say. */
export interface FunctionInfo {
  name: string;
  input?: object | undefined;
  output?: object | undefined;
}

/** What `func run` learns from a process once it serves. */
export interface Listening {
  url: string;
  markers: MarkerInfo[];
  functions: FunctionInfo[];
  /** The function to suggest a first call to. */
  suggested: string;
}

/** `log` is a record as a line of JSON. `variablesRead` are those that preloaded modules have looked at. */
export type FromChild = { listening?: Listening; log?: string; variablesRead?: string[] };

export type ToChild = { preload: string[] } | { main: string; env: NodeJS.ProcessEnv };
