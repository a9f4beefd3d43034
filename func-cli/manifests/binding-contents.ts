import type { Binding } from "../project/schema/bindings.ts";

/** Where the entries of a binding that needs no controller come from. */
export interface Contents {
  secret: string;
  /** False where the Secret also holds passwords that a function has no use for. */
  whole: boolean;
  /** Entries that the Secret holds under another key. */
  renamed: Record<string, string>;
  plain: Record<string, string>;
}

/** Nothing for a binding that a controller projects. */
export function contentsOf(binding: Binding): Contents | undefined {
  const { secret, type, provider, entries } = binding;
  const base = databaseOf(binding) ?? (secret && { secret, whole: true, renamed: {}, plain: {} });
  if (!base) return undefined;
  const plain = { ...base.plain, ...entries, ...(type && { type }), ...(provider && { provider }) };
  const renamed = Object.fromEntries(
    Object.entries(base.renamed).filter(([entry]) => !Object.hasOwn(plain, entry)),
  );
  return { secret: secret ?? base.secret, whole: base.whole, renamed, plain };
}

/**
 * These operators publish no `status.binding`, so a servicebinding.io controller cannot bind their
 * clusters. Percona's `internal-` Secrets have the same name whatever the cluster calls its own.
 */
function databaseOf({ postgresql, mysql, mongodb }: Binding): Contents | undefined {
  if (postgresql) {
    return {
      secret: `${postgresql}-pguser-${postgresql}`,
      whole: true,
      renamed: { database: "dbname", username: "user" },
      plain: { type: "postgresql", provider: "crunchydata" },
    };
  }
  if (mysql) {
    return {
      secret: `internal-${mysql}`,
      whole: false,
      renamed: { password: "root" },
      plain: { type: "mysql", provider: "percona", host: `${mysql}-haproxy`, port: "3306", username: "root" },
    };
  }
  if (!mongodb) return undefined;
  return {
    secret: `internal-${mongodb}-users`,
    whole: false,
    renamed: { username: "MONGODB_DATABASE_ADMIN_USER", password: "MONGODB_DATABASE_ADMIN_PASSWORD" },
    plain: { type: "mongodb", provider: "percona", host: `${mongodb}-mongos`, port: "27017" },
  };
}
