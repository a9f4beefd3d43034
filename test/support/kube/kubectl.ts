import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { stringify } from "yaml";

export function writeKubeconfig(dir, { url, ca, token }) {
  const file = join(dir, "kubeconfig");
  const config = {
    apiVersion: "v1",
    kind: "Config",
    clusters: [
      {
        name: "test",
        cluster: {
          server: url,
          ...(ca
            ? { "certificate-authority-data": Buffer.from(ca).toString("base64") }
            : { "insecure-skip-tls-verify": true }),
        },
      },
    ],
    users: [{ name: "test", user: { token } }],
    contexts: [{ name: "test", context: { cluster: "test", user: "test" } }],
    "current-context": "test",
  };
  writeFileSync(file, stringify(config, { lineWidth: 0 }), { mode: 0o600 });
  return file;
}

/** Runs kubectl with `dir` as its home, so that it sees nothing of the user's own clusters. */
export function runKubectl(dir, kubeconfig, args, input) {
  const options = {
    env: { PATH: process.env.PATH, HOME: dir, KUBECONFIG: kubeconfig },
    timeout: 60_000,
    maxBuffer: 2 ** 26,
  };
  const flags = [`--kubeconfig=${kubeconfig}`, `--cache-dir=${join(dir, "cache")}`];
  return new Promise<{ code: number; stdout: string; stderr: string }>((resolve, reject) => {
    const child = execFile("kubectl", [...flags, ...args], options, (error, stdout, stderr) => {
      if (error && typeof error.code !== "number") reject(error);
      else resolve({ code: error?.code ?? 0, stdout, stderr });
    });
    // kubectl may exit before it reads; its exit code tells why.
    child.stdin.on("error", () => {}).end(input);
  });
}
