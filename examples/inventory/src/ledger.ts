import { service } from "funqy";
import { pool } from "./database.ts";

export interface Movement {
  source: string;
  id: string;
  sku: string;
  change: number;
}

export interface Ledger {
  /** False if this event is stored already. */
  add(movement: Movement): Promise<boolean>;
  count(sku: string): Promise<number>;
}

// The lock keeps instances that start together from both making the table.
const SCHEMA = `
  select pg_advisory_xact_lock(hashtext('movements'));
  create table if not exists movements (
    source text, id text, sku text not null, change integer not null, primary key (source, id)
  );
  create index if not exists movements_sku on movements (sku)`;

export const ledger = service("ledger", async ({ use }): Promise<Ledger> => {
  const database = await use(pool);
  await database.query(SCHEMA);
  return {
    async add({ source, id, sku, change }: Movement): Promise<boolean> {
      const sql = "insert into movements values ($1, $2, $3, $4) on conflict do nothing";
      return (await database.query(sql, [source, id, sku, change])).rowCount === 1;
    },
    async count(sku: string): Promise<number> {
      const sql = "select coalesce(sum(change), 0) as count from movements where sku = $1";
      return Number((await database.query(sql, [sku])).rows[0].count);
    },
  };
});
