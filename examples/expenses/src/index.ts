import { type Context, Funq } from "funqy";
import { Authenticated, PermitAll, protectAll, RolesAllowed } from "funqy/auth";
import { z } from "zod";

const Expense = z.object({ id: z.string(), cents: z.int().positive() });

export const approve = Funq(
  { input: Expense },
  RolesAllowed(["manager", "finance"], (expense, { user }) => ({ id: expense.id, approvedBy: user.name })),
);

export const whoami = Funq(Authenticated((_input, { user }) => ({ name: user.name, roles: user.roles })));

export class Payouts {
  @Funq({ input: Expense })
  @RolesAllowed("finance")
  pay(expense: z.infer<typeof Expense>, { user }: Context): string {
    return `${user?.name} paid ${expense.id}`;
  }
}

export const loginRequired = protectAll();

export const policy = Funq(PermitAll(() => "Keep your receipts."));
