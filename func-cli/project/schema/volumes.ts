import { posix } from "node:path";
import * as z from "zod";
import { quantity } from "./options.ts";
import { checkedText, countSet, objectName, uniqueList } from "./values.ts";

export function cleanPath(path: string): string {
  return posix.normalize(path).replace(/(.)\/$/, "$1");
}

export const mountPath = checkedText((path) => {
  if (!path.startsWith("/") || path.includes(":"))
    return 'must be an absolute path with no ":", such as /data';
  const clean = cleanPath(path);
  return ["/", "/dev", "/dev/log"].includes(clean) ? `cannot be ${clean}, which is reserved` : undefined;
});

export const emptyDirKeys = {
  medium: z.enum(["", "Memory"], "must be Memory, or left out").optional(),
  sizeLimit: quantity.optional(),
};

export const claimKeys = { claimName: objectName, readOnly: z.boolean().optional() };

const volume = z
  .object({
    path: mountPath.refine(
      (path) => cleanPath(path) !== "/app",
      "cannot be /app: it would hide the function's code",
    ),
    secret: objectName.optional(),
    configMap: objectName.optional(),
    persistentVolumeClaim: z.object(claimKeys).optional(),
    emptyDir: z.object(emptyDirKeys).optional(),
  })
  .refine(
    ({ secret, configMap, persistentVolumeClaim, emptyDir }) =>
      countSet(secret, configMap, persistentVolumeClaim, emptyDir) === 1,
    "needs exactly one of secret, configMap, persistentVolumeClaim or emptyDir: {}",
  );

export const volumes = uniqueList(volume, "path", (entry) => cleanPath(entry.path));
