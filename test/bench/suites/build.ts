import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { FUNC, PEERS, ROOT } from "../harness/build.ts";
import { withAllCores } from "../harness/machine.ts";
import { pushBase, type Registry, startRegistry } from "../harness/registry.ts";
import { atMost, figure, spread, table, times } from "../harness/report.ts";
import { runToEnd, scratchFolder } from "../harness/resources.ts";
import { interleave, median, pairedRatio } from "../harness/rounds.ts";
import type { Options, Suite } from "../harness/suite.ts";

const UPLOAD_LIMIT_KB = 100;

interface Builder {
  label: string;
  /** The file that each round edits. */
  source: string;
  args: string[];
}

function uppercaseProject(): string {
  const dir = scratchFolder();
  cpSync(join(ROOT, "examples/uppercase"), dir, {
    recursive: true,
    filter: (path) => !/\/\.func$/.test(path),
  });
  mkdirSync(join(dir, "node_modules"), { recursive: true });
  symlinkSync(join(ROOT, "node_modules/zod"), join(dir, "node_modules/zod"));
  return dir;
}

function funcBuild(project: string, target: Registry, base: string): string[] {
  return [FUNC, "build", "--push", "-p", project, "-r", `${target.host}/funqy`, "--base-image", base];
}

function builders(registry: Registry, base: string): Builder[] {
  const project = uppercaseProject();
  const folder = scratchFolder();
  writeFileSync(join(folder, "package.json"), "{}\n");
  cpSync(join(PEERS, "bare.cjs"), join(folder, "index.cjs"));
  const containerify = [
    join(PEERS, "node_modules/.bin/containerify"),
    ...[
      "--registry",
      `http://${registry.host}/v2/`,
      "--fromImage",
      "base:latest",
      "--toImage",
      "peer:latest",
    ],
    ...["--folder", folder, "--customContent", "index.cjs", "--layerCacheFolder", scratchFolder()],
    ...["--allowInsecureRegistries", "--allowNoPushAuth", "--doCrossMount"],
  ];
  return [
    { label: "containerify, compiling nothing", source: join(folder, "index.cjs"), args: containerify },
    { label: "**funqy**", source: join(project, "src/index.ts"), args: funcBuild(project, registry, base) },
  ];
}

async function afterAnEdit({ isQuick }: Options): Promise<string> {
  await using registry = await startRegistry();
  const contenders = builders(registry, await pushBase(registry, "base", 40));
  const home = { HOME: scratchFolder() };
  let edits = 0;
  const editAndPush = async ({ source, args }: Builder) => {
    writeFileSync(source, `${readFileSync(source, "utf8")}console.log(${++edits});\n`);
    Object.assign(registry.traffic, { sent: 0, received: 0 });
    const start = performance.now();
    await runToEnd(process.execPath, args, home);
    return { ms: performance.now() - start, ...registry.traffic };
  };
  // The first push of each sends everything.
  await interleave(contenders, 2, editAndPush);
  const rounds = isQuick ? 1 : 15;
  const samples = await interleave(contenders, rounds, editAndPush);
  const column = (index: number, key: "ms" | "sent" | "received") => samples[index]!.map((one) => one[key]);
  const rows = contenders.map(({ label }, index) => {
    const ms = column(index, "ms");
    const ratio = pairedRatio(ms, column(0, "ms"));
    const [sent, received] = (["sent", "received"] as const).map(
      (key) => Math.max(...column(index, key)) / 1000,
    );
    const upload = `≤ ${UPLOAD_LIMIT_KB} KB: ${sent! <= UPLOAD_LIMIT_KB ? "met" : "**missed**"}`;
    const verdicts = index ? `${atMost(1, ratio)}; ${upload}` : "";
    return [
      label,
      figure(median(ms)),
      spread(ms),
      times(ratio),
      figure(sent!, 1),
      figure(received!, 1),
      verdicts,
    ];
  });
  const head = ["Tool", "ms", "Spread", "To containerify", "Sent, KB", "Received, KB", "Targets"];
  return `After a one-line edit, on a 40 MiB base. Medians of ${rounds} pushes.\n\n${table(head, rows)}`;
}

async function copyingABase({ isQuick }: Options): Promise<string> {
  await using source = await startRegistry();
  await using target = await startRegistry();
  const project = uppercaseProject();
  const reportPeak = `data:text/javascript,process.on("exit",()=>console.log("peak",process.resourceUsage().maxRSS))`;
  const rows: string[][] = [];
  for (const mebibytes of isQuick ? [1, 16] : [1, 128, 1024]) {
    const base = await pushBase(source, `base-${mebibytes}`, mebibytes);
    const start = performance.now();
    const args = ["--import", reportPeak, ...funcBuild(project, target, base)];
    const output = await runToEnd(process.execPath, args, { HOME: scratchFolder() });
    const peak = Number(/peak (\d+)/.exec(output)![1]) / 1024;
    rows.push([figure(mebibytes), figure((performance.now() - start) / 1000, 1), figure(peak)]);
  }
  return `Copying a base between two registries.\n\n${table(["Layer, MiB", "Seconds", "Peak RSS, MiB"], rows)}`;
}

export const build: Suite = {
  title: "Build: func build --push",
  names: ["edit", "copy"],
  programs: ["docker-registry"],
  run: (options) =>
    withAllCores(async () => {
      const parts = [];
      if (options.isChosen("edit")) parts.push(await afterAnEdit(options));
      if (options.isChosen("copy")) parts.push(await copyingABase(options));
      return parts.join("\n\n");
    }),
};
