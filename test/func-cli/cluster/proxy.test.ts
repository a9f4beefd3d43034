import { expect, test } from "vitest";
import { proxyFor } from "../../../func-cli/cluster/proxy.ts";

const target = (server, cluster = {}) => ({
  context: "dev",
  server,
  namespace: undefined,
  cluster,
  user: {},
});

test.each([
  ["https://api.corp.test", "", true],
  ["https://api.corp.test", "*", false],
  ["https://api.corp.test", "other.test, corp.test", false],
  ["https://api.corp.test", "*.corp.test", false],
  ["https://corp.test", ".corp.test", true],
  ["https://notcorp.test", "corp.test", true],
  ["https://corp.test:6443", "corp.test:443", true],
  ["https://192.0.2.7", "192.0.2.0/24", false],
  ["https://192.0.2.7", "192.0.2.0/99", true],
  ["https://127.0.0.1:6443", "", false],
  ["https://[::1]:6443", "", false],
  ["http://api.corp.test", "", false],
])("%s with NO_PROXY=%s uses HTTPS_PROXY: %s", (server, NO_PROXY, proxied) => {
  const proxy = proxyFor(target(server), { HTTPS_PROXY: "proxy.test:3128", NO_PROXY });
  expect(proxy?.href).toBe(proxied ? "http://proxy.test:3128/" : undefined);
});

test("proxy-url overrides the environment", () => {
  const viaSocks = target("https://127.0.0.1:1", { "proxy-url": "socks5://127.0.0.1:2" });
  expect(proxyFor(viaSocks, { NO_PROXY: "*" })?.href).toBe("socks5://127.0.0.1:2");
});

test("an unusable proxy is refused without showing its password", () => {
  const viaFtp = target("https://127.0.0.1:1", { "proxy-url": "ftp://me:dummy@127.0.0.1:2" });
  expect(() => proxyFor(viaFtp, {})).toThrow(
    /^The proxy for context "dev" is not an http, https or socks5 URL\.$/,
  );
});
