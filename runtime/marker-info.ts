/** What a function's marker says about its events, with every default filled in. */
export interface MarkerInfo {
  name: string;
  /** An event type, or `*` for the events that no other function takes. */
  trigger: string;
  attributes: Readonly<Record<string, string>>;
  responseType: string;
  responseSource: string;
}
