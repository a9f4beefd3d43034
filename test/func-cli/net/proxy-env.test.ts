import { expect, test } from "vitest";
import { proxyFromEnv } from "../../../func-cli/net/proxy-env.ts";

test.each([
  ["https://registry.example", "", "secure"],
  ["http://registry.example", "", "plain"],
  ["https://registry.example", "other.example, .example", undefined],
  ["https://registry.example:5000", "registry.example:443", "secure"],
  ["https://10.1.2.3:5000", "10.0.0.0/8", undefined],
  ["http://127.0.0.1:5000", "", undefined],
])("%s with NO_PROXY=%j uses the proxy %s", (url, NO_PROXY, proxy) => {
  expect(proxyFromEnv(new URL(url), { HTTPS_PROXY: "secure", HTTP_PROXY: "plain", NO_PROXY })).toBe(proxy);
});
