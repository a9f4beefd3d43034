/** A service is unknown, or has no instance to give. */
export class DiscoveryError extends Error {
  override readonly name: string = "DiscoveryError";
  readonly service: string;

  constructor(service: string, message: string, options?: ErrorOptions) {
    super(message, options);
    this.service = service;
  }
}
