import { execFile } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";

/** A new CA, and its certificate for 127.0.0.1. */
export async function makeCertificates(dir) {
  // An own config keeps the machine's default extensions out of the certificates.
  writeFileSync(join(dir, "openssl.cnf"), "[req]\ndistinguished_name=dn\n[dn]\n");
  const issue = (name, options) => {
    const key = `-newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -keyout ${name}.key`;
    const args = `req -x509 -config openssl.cnf -days 2 ${key} -subj /CN=test-${name} -out ${name}.crt ${options}`;
    return promisify(execFile)("openssl", args.split(" "), { cwd: dir });
  };
  await issue("ca", "-addext basicConstraints=critical,CA:TRUE -addext keyUsage=keyCertSign");
  await issue("server", "-CA ca.crt -CAkey ca.key -addext subjectAltName=IP:127.0.0.1,DNS:localhost");
  const read = (file) => readFileSync(join(dir, file), "utf8");
  return { ca: read("ca.crt"), cert: read("server.crt"), key: read("server.key") };
}
