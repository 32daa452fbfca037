export type { Provider } from "./dialect.ts";
export { type PrismaSchemaOptions, prismaSchema } from "./print-schema.ts";
export { type PrismaClientLike, type PrismaStoreOptions, prismaStore } from "./prisma-store.ts";
export { type SqliteOptions, sqlite } from "./sqlite/adapter.ts";
