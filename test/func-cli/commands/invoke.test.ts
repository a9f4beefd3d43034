import { expect, test } from "vitest";
import { func, startFunc } from "../../support/cli.ts";
import { tempDir } from "../../support/temp.ts";
import { closedHost, expectShortFailure, recordingServer } from "./fixtures.ts";

const JSON_TEXT = '{ "sku": 7, "é": 1.0 }\n';
const BYTES = Buffer.from(Array.from({ length: 256 }, (_, index) => index));
const BINARY = ["--content-type", "image/png"];

function invoke(url: string, args: string[] = []) {
  return func(["invoke", "-t", url, ...args], { cwd: tempDir({ "data.bin": BYTES }), input: JSON_TEXT });
}

test.each(
  ["http", "cloudevent"].flatMap((format) => [
    { format, args: ["--data", JSON_TEXT], body: JSON_TEXT, type: "application/json" },
    { format, args: ["--file", "-"], body: JSON_TEXT, type: "application/json" },
    { format, args: ["--file", "data.bin", ...BINARY], body: BYTES, type: "image/png" },
  ]),
)("$format with $args.0 carries bytes unchanged, both ways", async ({ format, args, body, type }) => {
  const { url, calls } = await recordingServer((response) => response.end(BYTES));
  expect(await invoke(url, ["-f", format, ...args])).toMatchObject({ code: 0, bytes: BYTES });
  expect(calls).toMatchObject([{ body: Buffer.from(body), headers: { "content-type": type } }]);
  expect(calls[0]!.headers["ce-type"]).toBe(format === "http" ? undefined : "boson.fn");
});

test.each([
  [["greet?name=Ann", "--request-type", "get"], { method: "GET", url: "/base/greet?name=Ann" }],
  [["--type", "paid", "-e", "subject=é"], { headers: { "ce-type": "paid", "ce-subject": "%C3%A9" } }],
])("%j shapes the request, and -o json describes the reply", async (args, call) => {
  const { url, calls } = await recordingServer();
  const { stdout } = await invoke(`${url}/base/`, [...args, "-o", "json"]);
  expect(calls).toMatchObject([call]);
  expect(JSON.parse(stdout)).toMatchObject({ status: 200, data: "ok" });
});

test.each([
  [["--data", "1", "--file", "data.bin"], /--data or --file, not both/],
  [["--file", "absent"], /Cannot read absent/],
  [["--request-type", "GET", "--data", "1"], /GET has no body.*query/s],
  [["-e", "Not-Valid=1"], /event is not valid/],
  [["-e", "novalue"], /--extension takes NAME=VALUE/],
  [["-t", "nowhere"], /--target must be local, remote, lambda, or a URL/],
])("%j is refused before anything is sent", async (args, message) => {
  const { url, calls } = await recordingServer();
  expectShortFailure(await invoke(url, args), message);
  expect(calls).toEqual([]);
});

const cutShort = (status) => (response) => response.writeHead(status).write("par", () => response.destroy());
const refuse = (response) =>
  response.writeHead(400, { "content-type": "application/problem+json" }).end('{"detail":"No sku."}');

test.each([
  ["a refusal", refuse, /answered 400: No sku\./],
  ["a reply cut short", cutShort(200), /closed before the reply was complete.*log/s],
  ["an error reply cut short", cutShort(500), /closed before the reply was complete.*log/s],
])("%s fails", async (_, answer, message) => {
  expectShortFailure(await invoke((await recordingServer(answer)).url), message);
});

test("an unreachable URL fails", async () => {
  expectShortFailure(await invoke(`http://${await closedHost()}`), /Cannot reach.*ECONNREFUSED.*Check that/s);
});

test("a reader that closes the pipe early is no failure", async () => {
  const { url } = await recordingServer((response) => response.end(Buffer.alloc(4_000_000)));
  const { child, ended } = startFunc(["invoke", "-t", url], { cwd: tempDir() });
  child.stdout!.once("data", () => child.stdout!.destroy());
  const { code, stderr } = await ended;
  expect(stderr).not.toContain("Error");
  expect(code).toBe(0);
});
