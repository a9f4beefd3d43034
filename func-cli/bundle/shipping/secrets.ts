import { readFileSync } from "node:fs";

const PRIVATE_NAME =
  /^(\.env.*|.*\.env|\.dev\.vars.*|\.(git|hg|svn|func|bindings|ssh|aws|azure|kube|docker|gnupg|terraform)|\.(npmrc|yarnrc(\.yml)?|netrc|pgpass|git-credentials)|kubeconfig|.*\.tfstate(\.backup)?)$/i;
const KEY_NAME = /(^|\/)id_(rsa|dsa|ecdsa|ed25519)(_sk)?$|\.(key|p8|p12|pfx|ppk|jks|keystore)$/i;
const MAY_HOLD_KEY = /(^|\/)[^./]+$|\.(pem|crt|asc|json|txt|ya?ml)$/i;
const PRIVATE_KEY = /-----BEGIN [A-Z ]*PRIVATE KEY( BLOCK)?-----[\s\S]{0,200}?[A-Za-z0-9+/]{40}/;
const LARGEST_KEY_FILE = 65_536;

/** Whether any part of a relative path is a place for credentials or history. */
export function isPrivatePath(path: string): boolean {
  return path.split(/[\\/]/).some((name) => PRIVATE_NAME.test(name));
}

/** A .pem or .json file is judged by its text: certificates are often needed, and are public. */
export function isPrivateKey({
  path,
  source,
  size,
}: {
  path: string;
  source: string;
  size: number;
}): boolean {
  if (KEY_NAME.test(path)) return true;
  return (
    size <= LARGEST_KEY_FILE && MAY_HOLD_KEY.test(path) && PRIVATE_KEY.test(readFileSync(source, "latin1"))
  );
}
