export { queryHelpers } from "./query-helpers.ts";
export type { InfiniteQueryOptions, MutationOptions, QueryHelpers, QueryOptions } from "./types.ts";
