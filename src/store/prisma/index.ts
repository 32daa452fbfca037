export type { Provider } from "./dialect.ts";
export { type PostgresOptions, postgres } from "./postgres-adapter.ts";
export { type PrismaSchemaOptions, prismaSchema } from "./print-schema.ts";
export { type PrismaClientLike, type PrismaStoreOptions, prismaStore } from "./prisma-store.ts";
export { type SqliteOptions, sqlite } from "./sqlite/adapter.ts";
