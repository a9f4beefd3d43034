import { once } from "node:events";
import { connect } from "node:net";
import { Funq } from "funqy";
import { discovery, pick } from "funqy/discovery";

export const stork = discovery({
  discoveries: {
    ports({ parameters }) {
      const first = parameters.port("first") ?? parameters.missing("first");
      const length = parameters.number("count", 1);
      const instances = Array.from({ length }, (_, index) => ({ host: "127.0.0.1", port: first + index }));
      return { lookup: async () => instances };
    },
  },
});

export const greeting = Funq(async (_: unknown, { signal }) => {
  const instance = await pick("cache", { signal });
  const socket = connect(instance.port, instance.host);
  try {
    const [data] = await once(socket, "data", { signal });
    instance.report();
    return String(data);
  } catch (error) {
    instance.report(error);
    throw error;
  } finally {
    socket.destroy();
  }
});
