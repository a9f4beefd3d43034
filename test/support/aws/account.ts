export const REGION = "eu-west-1";
export const ACCOUNT = "123456789012";
export const ROLE = `arn:aws:iam::${ACCOUNT}:role/functions`;

export const arnOf = (service: string, resource: string) =>
  `arn:aws:${service}:${REGION}:${ACCOUNT}:${resource}`;

export class Refusal extends Error {
  constructor(
    readonly status: number,
    readonly type: string,
    message: string,
  ) {
    super(message);
  }
}

export const invalid = (message: string) => new Refusal(400, "InvalidParameterValueException", message);
export const conflict = (message: string) => new Refusal(409, "ResourceConflictException", message);
export const missing = (what: string) => new Refusal(404, "ResourceNotFoundException", `${what} not found`);

export function check(holds: unknown, message: string) {
  if (!holds) throw invalid(message);
}

/** What one account holds in one region. A change ends after some reads, not some time, so tests never race. */
export class Account {
  functions = new Map<string, any>();
  mappings = new Map<string, any>();
  /** How many reads see a change in progress. */
  busyReads = 1;
  pageSize = 2;
  /** Why the next change of a function fails, after it was accepted. */
  nextFailure: string | undefined;

  function(name: string) {
    const found = this.functions.get(name);
    if (!found) throw missing(`Function ${name}`);
    return found;
  }

  begin(resource: any, end: () => void) {
    resource.change = { reads: this.busyReads, end };
  }

  read(resource: any) {
    const { change } = resource;
    if (!change || change.reads-- > 0) return;
    resource.change = undefined;
    change.end();
  }

  page<T>(items: T[], marker: string | undefined): [T[], string | undefined] {
    const start = Number(marker?.replace("page+/", "") ?? 0);
    const end = start + this.pageSize;
    return [items.slice(start, end), end < items.length ? `page+/${end}` : undefined];
  }

  /** The sources for which a function lists failed records that some mapping would acknowledge. */
  unsafeSources() {
    return [...this.functions.values()].flatMap(({ config, live }) => {
      const named = [config, live?.config].flatMap(
        (each) => each?.Environment?.Variables.FUNQY_LAMBDA_PARTIAL_BATCH?.split(",") ?? [],
      );
      return named.filter((arn) => {
        const found = [...this.mappings.values()].filter(
          (mapping) =>
            mapping.config.FunctionArn === config.FunctionArn && mapping.config.EventSourceArn === arn,
        );
        return !found.every(({ live }) => live?.FunctionResponseTypes?.length);
      });
    });
  }
}
