import fc from "fast-check";
import { expect, test } from "vitest";
import { chooseAddress, parseAddress } from "../../../func-cli/dev/address.ts";
import { CliError } from "../../../func-cli/errors.ts";

const seeded = { seed: 20_190, numRuns: 500 };

test("every host and port is read back", () => {
  const hosts = fc.oneof(fc.domain(), fc.ipV4(), fc.ipV6(), fc.constant(""));
  const ports = fc.option(fc.nat(65_535), { nil: undefined });
  const readsBack = fc.property(hosts, ports, (host, port) => {
    const text = (host.includes(":") ? `[${host}]` : host) + (port === undefined ? "" : `:${port}`);
    expect(parseAddress(text)).toEqual({ host: host || "127.0.0.1", port });
  });
  fc.assert(readsBack, seeded);
});

test("any text is an address or a CliError", () => {
  const texts = fc.string({ unit: fc.constantFrom(..."[]:.a19 /@", "::1", "65536") });
  const isHandled = fc.property(texts, (text) => {
    let address: ReturnType<typeof parseAddress>;
    try {
      address = parseAddress(text);
    } catch (error) {
      return error instanceof CliError;
    }
    return /^[\w.:-]+$/.test(address.host) && (address.port ?? 0) <= 65_535;
  });
  fc.assert(isHandled, seeded);
});

test.each(["3000", ":65536", "host:", "::1", "[1]:80", "[...]", "a@b:80", "http://a:80"])(
  "%s is refused",
  (text) => {
    expect(() => parseAddress(text)).toThrow(/must be HOST:PORT/);
  },
);

test.each(["http", "65536", "-1", "80.5"])("PORT=%s is refused, unless --address has a port", (PORT) => {
  expect(() => chooseAddress(undefined, { PORT })).toThrow(/PORT must be a number/);
  expect(chooseAddress(":3000", { PORT })).toEqual({ host: "127.0.0.1", port: 3000 });
});
