export type { CheckReport } from "./check/comparison.ts";
export { checkDatabase } from "./check.ts";
export type { Provider } from "./dialects/dialect.ts";
export type { PrismaClientLike } from "./executor.ts";
export { type PostgresOptions, postgres } from "./postgres-adapter.ts";
export { postgresFeed } from "./postgres-feed.ts";
export { type PrismaSchemaOptions, prismaSchema } from "./print-schema.ts";
export { type PrismaStoreOptions, prismaStore } from "./prisma-store.ts";
export { type SqliteOptions, sqlite } from "./sqlite/adapter.ts";
