import type { NetworkInterfaceInfo } from "node:os";

/** Where others reach a server that is bound to `address`. For a wildcard, that is the first outward interface. */
export function reachableAddress(
  address: string,
  interfaces: NodeJS.Dict<NetworkInterfaceInfo[]> = process.getBuiltinModule("node:os").networkInterfaces(),
): string {
  if (address !== "::" && address !== "0.0.0.0") return address;
  const outward = Object.values(interfaces)
    .flatMap((each) => each ?? [])
    .filter((each) => !each.internal && !/^(169\.254\.|fe80:)/i.test(each.address));
  const found =
    outward.find(({ family }) => family === "IPv4") ?? (address === "::" ? outward[0] : undefined);
  return found?.address ?? "127.0.0.1";
}
