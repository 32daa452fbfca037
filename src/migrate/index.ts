export { MigrationError } from "./migration-error.ts";
export { type MigrateOptions, type MigrateResult, migrate } from "./up.ts";
