import { namesLayout, parseLayoutReference } from "../../image/layout/reference.ts";
import { parseReference } from "../../registry/reference.ts";
import { checkedText } from "./values.ts";

export const imageReference = checkedText((value) =>
  isReference(value)
    ? undefined
    : "must be an image such as ghcr.io/acme/app:1.0, in lower case and with no https://",
);

export const baseImage = checkedText((value) =>
  (namesLayout(value) ? parseLayoutReference(value) : isReference(value))
    ? undefined
    : "must be an image such as ghcr.io/acme/app:1.0, in lower case and with no https://, or oci:PATH[:TAG]",
);

export const registry = checkedText((value) =>
  isReference(`${value.replace(/(?<!\/)\/+$/, "")}/name`)
    ? undefined
    : "must be a registry such as ghcr.io/acme, in lower case and with no https://",
);

function isReference(value: string): boolean {
  try {
    parseReference(value);
    return true;
  } catch {
    return false;
  }
}
