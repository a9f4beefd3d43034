export { protectAll } from "./gate.ts";
export { Authenticated, PermitAll, RolesAllowed } from "./markers.ts";
export type { AuthContext, Claims, User } from "./user.ts";
