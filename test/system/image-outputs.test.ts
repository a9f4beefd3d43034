import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { func, tempProject } from "../support/cli.ts";
import { layoutBase } from "../support/oci/base-image.ts";
import { tempRegistry } from "../support/oci/client.ts";
import { runImage } from "../support/oci/container.ts";
import { run } from "../support/oci/tools.ts";

const LONG = `data/${"d".repeat(110)}/${"ü".repeat(70)}/日本語.txt`;
const LONG_ASCII = `data/${"a".repeat(120)}/${"b".repeat(90)}.txt`;
const FILES = {
  "func.yaml": "name: sample\nbuild:\n  include: [data]\n",
  "package.json": JSON.stringify({ version: "1.2.3", license: "MIT" }),
  "index.ts": `import { Funq } from "funqy";
    import { readFileSync } from "node:fs";
    import * as z from "zod";
    export const facts = Funq(() => ({
      pid: process.pid,
      uid: z.number().parse(process.getuid()),
      long: ${JSON.stringify([LONG, LONG_ASCII])}.map((path) => readFileSync(path, "utf8")).join(" "),
      size: readFileSync("data/large.bin").length,
      sbom: JSON.parse(readFileSync("funqy.cdx.json", "utf8")).components.map(({ name }) => name),
    }));`,
  [LONG]: "found",
  [LONG_ASCII]: "too",
  "data/large.bin": randomBytes(1_000_000),
};

test.each([
  { style: "distroless", flag: "--tar", transport: "docker-archive", uid: 65532, libc: "glibc" },
  { style: "alpine", flag: "--tar", transport: "oci-archive", uid: 4242, user: "4242:4242", libc: "musl" },
  { style: "ubi", flag: "--oci-layout", transport: "oci", uid: 1001, libc: "glibc" },
] as const)("built on a $style layout and read as $transport, a function runs as $uid", async (each) => {
  const cwd = tempProject(FILES);
  const built = await func(["build", "-v", "--base-image", await layoutBase(each.style), each.flag, "out"], {
    cwd,
  });
  expect(built).toMatchObject({ code: 0, stderr: expect.stringContaining(`with ${each.libc}`) });

  const container = await runImage(
    `${each.transport}:${join(cwd, "out")}`,
    "user" in each ? { user: each.user } : {},
  );
  onTestFinished(async () => void (await container.stop()));
  expect(await (await fetch(`${container.url}/facts`)).json()).toEqual({
    pid: 1,
    uid: each.uid,
    long: "found too",
    size: 1_000_000,
    sbom: expect.arrayContaining(["zod", "base-image"]),
  });
  expect(await container.stop()).toBe(0);
});

test("skopeo and umoci take each platform of an index, from a layout and from a tar", async () => {
  const platforms = ["linux/amd64", "linux/arm64"];
  const base = (await tempRegistry()).seedBase({ platforms, format: "v2s2" });
  const cwd = tempProject(FILES);
  const [layout, tar] = [join(cwd, "layout"), join(cwd, "image.tar")];
  const outputs = ["--oci-layout", layout, "--tar", tar];
  const { lastLine } = await func(
    ["build", "--base-image", base, "--platform", platforms.join(), ...outputs],
    { cwd },
  );

  for (const source of [`oci:${layout}:latest`, `oci-archive:${tar}`]) {
    const inspected = JSON.parse(await run("skopeo", ["--override-arch=arm64", "inspect", source]));
    expect(inspected).toMatchObject({
      Architecture: "arm64",
      Digest: lastLine.split("@")[1],
      Labels: { "org.opencontainers.image.version": "1.2.3" },
    });
  }
  const named = await run("skopeo", ["inspect", `docker-archive:${tar}:dev.local/sample:latest`]);
  expect(JSON.parse(named).Architecture).toBe("amd64");

  await run("skopeo", ["--override-arch=arm64", "copy", `oci-archive:${tar}`, `oci:${cwd}/arm:image`]);
  await run("umoci", ["unpack", `--image=${cwd}/arm:image`, join(cwd, "bundle")]);
  expect(readFileSync(join(cwd, "bundle/rootfs/app", LONG), "utf8")).toBe("found");
});
