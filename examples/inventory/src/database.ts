import { readinessCheck, service } from "funqy";
import { pgSettings } from "funqy/bindings";
import pg from "pg";
import { settings } from "./settings.ts";

export const pool = service(
  "pool",
  ({ log }) => {
    const pool = new pg.Pool({ ...pgSettings(), max: settings.pool.size, connectionTimeoutMillis: 2000 });
    // With no listener, losing an idle connection would end the process.
    return pool.on("error", (error) => log.warn("Lost a database connection", { error }));
  },
  { close: (pool) => pool.end() },
);

export const databaseIsUp = readinessCheck("database", async ({ use }) => {
  await use(pool).query("select 1");
  return { status: "UP", data: { connections: use(pool).totalCount } };
});
