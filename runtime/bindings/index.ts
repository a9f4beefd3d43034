export type { Binding } from "./binding.ts";
export { amqplibSettings } from "./clients/amqplib.ts";
export { kafkajsSettings } from "./clients/kafkajs.ts";
export { mongodbSettings } from "./clients/mongodb.ts";
export { mysql2Settings } from "./clients/mysql2.ts";
export { pgSettings } from "./clients/pg.ts";
export { ioredisSettings, redisSettings } from "./clients/redis.ts";
export { binding, bindings } from "./find.ts";
