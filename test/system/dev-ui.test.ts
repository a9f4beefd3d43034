import { execFile, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, symlinkSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { promisify } from "node:util";
import { type Browser, chromium, type Page } from "playwright-core";
import { afterAll, afterEach, beforeAll, expect, test, vi } from "vitest";
import { FUNC, REPOSITORY } from "../support/cli.ts";
import { makeDir, removeDir, writeFiles } from "../support/temp.ts";

// DEV_UI_SHOTS=DIR saves screenshots there; docs/dev-ui.png is its orders.png, cut to 128 colours.
const SHOTS = process.env.DEV_UI_SHOTS;
const OFFLINE = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];
const example = (path: string) => readFileSync(join(REPOSITORY, "examples/orders", path), "utf8");
const SOURCE = example("src/index.ts");
const FILES = {
  "orders/func.yaml": example("func.yaml"),
  "orders/src/index.ts": SOURCE,
  "stock/func.yaml": `name: stock
deploy:
  subscriptions:
    - { function: count, filters: [{ prefix: { type: order. } }, { cesql: "subject LIKE 'A-%'" }] }
  channels: [{ channel: audit, function: count }]
  schedules: [{ name: nightly, schedule: "0 3 1 1 *", function: count }]
  sink: { channel: audit }
`,
  "lone/func.yaml": "name: lone\n",
  "lone/index.ts": `import { Funq } from "funqy";\nexport const echo = Funq((data) => data);`,
  "stock/index.ts": `import { Funq } from "funqy";\nexport const count = Funq((data, { log }) => void log.info("Counted", { data }));`,
};

let dir: string;
let server: any;
let browser: Browser;
let page: Page;
const complaints: string[] = [];

async function run(address: string, ...projects: string[]) {
  const child = spawn(process.execPath, [FUNC, "run", "--address", address, ...projects], {
    cwd: dir,
    env: { PATH: process.env.PATH, HOME: dir },
  });
  const ended = once(child, "close");
  let [stdout, stderr] = ["", ""];
  child.stdout.on("data", (text) => {
    stdout += text;
  });
  child.stderr.on("data", (text) => {
    stderr += text;
  });
  const stop = () => child.kill() && ended;
  server = { ...server, stop };
  await vi.waitFor(() => expect(stdout || stderr).toMatch(/^http:/), { timeout: 30_000 });
  server.url = /^http:\S+/.exec(stdout)![0];
}

const shown = (locator) =>
  expect.poll(async () => (await locator.allTextContents()).join("\n"), { timeout: 15_000 });
const newest = () => page.locator(".flow").first();
const focused = () => page.evaluate("document.activeElement.ariaLabel ?? document.activeElement.id");
const shoot = (name: string) => SHOTS && page.screenshot({ path: join(SHOTS, `${name}.png`) });
const order = (id: string, card: string) =>
  JSON.stringify({ id, item: "teapot", cents: 2400, card }, null, 2);
const place = (id: string, card: string) =>
  fetch(`${server.url}/order`, {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: order(id, card),
  });

async function tabTo(locator) {
  for (let presses = 0; presses < 40; presses++) {
    await page.keyboard.press("Tab");
    if (await locator.evaluate((element) => element.matches(":focus-visible"))) return;
  }
  throw new Error(`Tab never reached ${locator}.`);
}

beforeAll(async () => {
  dir = makeDir(FILES);
  symlinkSync(join(REPOSITORY, "node_modules"), join(dir, "node_modules"));
  const executablePath = execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();
  browser = await chromium.launch({
    executablePath,
    args: OFFLINE,
    chromiumSandbox: process.getuid?.() !== 0,
  });
  await run("127.0.0.1:0", "orders");
  page = await browser.newPage({
    viewport: { width: 1360, height: 900 },
    permissions: ["clipboard-read", "clipboard-write"],
  });
  page.setDefaultTimeout(15_000);
  page.on("pageerror", (error) => complaints.push(error.message));
  page.on(
    "console",
    (line) => /Content.Security.Policy|Trusted/i.test(line.text()) && complaints.push(line.text()),
  );
  page.on("request", (sent) => sent.url().startsWith(`${server.url}/q/dev`) || complaints.push(sent.url()));
  await page.goto(`${server.url}/q/dev`);
});
afterEach(() => expect(complaints.splice(0)).toEqual([]));
afterAll(async () => {
  await browser?.close();
  await server?.stop();
  removeDir(dir);
});

test("draws the broker, the triggers with their filters, the functions and the dead-letter sink", async () => {
  await shown(page.locator(".node.broker .label")).toBe("default");
  await shown(page.locator(".node.trigger .line")).toContain("type = order.placed");
  await shown(page.locator(".node.function .label")).toMatch(/payment.*shipping/s);
  await shown(page.locator(".node.dead-letter .label")).toBe("review");
});

test("by keyboard alone, sends the prefilled call and follows it through a retry to its logs", async () => {
  await tabTo(page.locator('[data-target="function:orders/order"]'));
  await page.keyboard.press("Enter");
  expect(await focused()).toBe("target");
  expect(await page.getByLabel("Data").inputValue()).toBe(order("A-1001", "flaky"));
  await page.keyboard.press("Control+Enter");
  await shown(newest().locator(".title")).toBe("POST /order\norder.placed\norder.paid\norder.shipped");
  await shown(newest()).toMatch(/payment 503 200 2 tries · [\d.]+ m?s/);
  await tabTo(newest().locator(".toggle").nth(1));
  await page.keyboard.press("Space");
  await shown(newest().locator(".more")).toMatch(/then waits.*gateway timed out.*Charged +order=A-1001/s);
});

test("a live update leaves focus, selection and typing alone", async () => {
  const replay = newest().locator(".replay").first();
  const label = await replay.getAttribute("aria-label");
  await page.getByLabel("Data").fill("half typed");
  await replay.focus();
  await page.evaluate('getSelection().selectAllChildren(document.querySelector(".title"))');
  await place("A-1002", "declined");
  await shown(newest()).toMatch(/payment 400.*dead-lettered.*review 202/s);
  expect(await focused()).toBe(label);
  expect(await page.evaluate("String(getSelection())")).toBe("POST /order");
  expect(await page.getByLabel("Data").inputValue()).toBe("half typed");
  await page.getByRole("button", { name: "Reset" }).click();
  await page.locator('.toggle[aria-expanded="true"]').first().click();
  await page.evaluate("getSelection().empty()");
  await page.mouse.move(0, 0);
  await shoot("orders");
});

test("shows a compile error until it is fixed, and then replays the dead letter", async () => {
  writeFiles(dir, { "orders/src/index.ts": `const = 1;\n${SOURCE}` });
  await shown(page.getByRole("alert")).toMatch(/orders has an error.*index\.ts:1/s);
  await shoot("error");
  writeFiles(dir, {
    "orders/src/index.ts": SOURCE.replace('card === "declined"', "false").replace("teapot", "kettle"),
  });
  await shown(page.getByRole("alert")).toBe("");
  expect(await page.getByLabel("Data").inputValue()).toContain("kettle");
  await page.locator(".entry", { hasText: "dead letter of" }).getByRole("button", { name: "Replay" }).click();
  await shown(newest()).toMatch(/replay of.*payment 200.*order\.shipped/s);
});

test("the copied curl sends what the form holds, and markup in it stays text", async () => {
  const text = `<img src=x onerror=alert(1)> it's "$HOME" \`id\` é`;
  await page.getByLabel("To", { exact: true }).selectOption("broker:default");
  expect(await page.getByLabel("Event type").inputValue()).toBe("order.placed");
  await page.getByLabel("Event type").fill("<b>bold</b>");
  await page.getByLabel("More attributes").fill(`subject=${text}`);
  await page.getByLabel("Content type").fill("text/plain");
  await page.getByLabel("Data").fill(`@${text}`);
  await page.getByRole("button", { name: "Copy as curl" }).click();
  await shown(page.locator("#outcome")).toBe("Copied.");
  const command = await page.evaluate("navigator.clipboard.readText()");
  await promisify(execFile)("sh", ["-c", command], { env: { PATH: process.env.PATH } });
  await shown(newest().locator(".title")).toBe("<b>bold</b>");
  await newest().locator(".toggle").click();
  expect(await newest().locator("dd").allTextContents()).toContain(text);
  await shown(newest().locator("pre")).toBe(`@${text}`);
  expect(await page.locator("img, b").count()).toBe(0);
});

test("says why an event is refused, and keeps the history and the draft over a page reload", async () => {
  await page.getByLabel("Source").fill("");
  await page.getByRole("button", { name: "Send", exact: true }).click();
  await shown(page.locator("#outcome.bad")).toContain("source");
  const titles = await page.locator(".title").allTextContents();
  await page.reload();
  await shown(page.locator(".title")).toBe(titles.join("\n"));
  expect(await page.getByLabel("Event type").inputValue()).toBe("<b>bold</b>");
  await page.getByRole("button", { name: "Reset" }).click();
});

test("filters, pauses, and keeps only the newest entries", async () => {
  await page.getByLabel("Failures").check();
  expect(await page.locator(".flow").count()).toBe(2);
  await page.getByLabel("Filter the timeline").fill("a-1002");
  expect(await page.locator(".flow").count()).toBe(1);
  await page.getByLabel("Filter the timeline").fill("");
  await page.getByLabel("Failures").uncheck();

  await page.getByLabel("Pause").check();
  for (let id = 1; id <= 320; id++) {
    const headers = {
      "ce-specversion": "1.0",
      "ce-id": `${id}`,
      "ce-source": "/t",
      "ce-type": `flood.${id}`,
    };
    await fetch(`${server.url}/q/broker/default`, { method: "POST", headers });
  }
  await shown(newest().locator(".title")).toBe("<b>bold</b>");
  await page.getByLabel("Pause").uncheck();
  await shown(newest().locator(".title")).toBe("flood.320");
  expect(await page.locator(".entry").count()).toBe(300);
});

test("refuses other hosts and origins, and commands that are not its own JSON", async () => {
  const ask = async (path: string, headers: object, body?: string) => {
    const sent = request(`${server.url}/q/dev${path}`, { method: body ? "POST" : "GET", headers }).end(body);
    const [response] = await once(sent, "response");
    response.destroy();
    return response;
  };
  const json = { "content-type": "application/json" };
  for (const path of ["", "/page.js", "/live"]) {
    expect((await ask(path, { host: "other.example" })).statusCode).toBe(403);
  }
  expect((await ask("/replay", { ...json, origin: "http://other.example" }, '{"id":1}')).statusCode).toBe(
    403,
  );
  expect((await ask("/replay", { "content-type": "text/plain" }, '{"id":1}')).statusCode).toBe(415);
  expect((await ask("/send", json, "{")).statusCode).toBe(400);
  expect((await ask("/", {})).headers["content-security-policy"]).toContain("default-src 'none'; ");
});

test("reconnects to a new run of several projects, and fires a schedule", async () => {
  await server.stop();
  await shown(page.locator("#connection")).toBe("Reconnecting");
  await run(new URL(server.url).host, "orders", "stock");
  await shown(page.locator(".node.trigger .line")).toContain("subject LIKE 'A-%'");
  expect(await page.locator(".entry").count()).toBe(0);

  await page.locator(".node.source", { hasText: "nightly" }).click();
  await page.getByRole("button", { name: "Send", exact: true }).click();
  await shown(newest()).toMatch(/from schedule nightly.*count 202/s);
  await page.emulateMedia({ colorScheme: "dark" });
  await shoot("projects-dark");
});

test("the curl line for another project's function goes to that project's address", async () => {
  await page.getByLabel("To", { exact: true }).selectOption("function:stock/count");
  const command = await page.locator("#curl").textContent();
  await promisify(execFile)("sh", ["-c", command], { env: { PATH: process.env.PATH } });
  await shown(newest()).toMatch(/POST \/count.* \d{3} /s);
  expect(await newest().textContent()).toContain("count 204");
});

test("serves a lone function with no schema or broker, in a narrow window", async () => {
  await server.stop();
  await run(new URL(server.url).host, "lone");
  await page.setViewportSize({ width: 420, height: 900 });
  await shown(page.locator(".node .label")).toBe("echo");
  await page.getByRole("button", { name: "Send", exact: true }).click();
  await shown(newest()).toMatch(/echo 200.*\{"message":"hello"\}/s);
  expect(await page.evaluate("document.documentElement.scrollWidth")).toBe(420);
  await shoot("lone-narrow");
});
