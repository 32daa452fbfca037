export type { AggregateQuery, Group, Measure } from "../query/aggregates.ts";
export type { Derivation, Match } from "../query/derived.ts";
export { Evaluator, type RowAccess } from "../query/evaluate.ts";
export type { Comparison, Filter, Operand, PatternPart, SortTerm } from "../query/filter.ts";
export { joinId } from "../schema/composite.ts";
export type {
  Attribute,
  BelongsTo,
  Has,
  IdField,
  Index,
  KeyPart,
  ManyToMany,
  Relationship,
  Resource,
  Row,
  StoredField,
} from "../schema/graph.ts";
export { splitId } from "../schema/scalars.ts";
export type { ValueType } from "../schema/value-type.ts";
export {
  type ChangeFeed,
  type FindQuery,
  type FoundRow,
  type RelatedCountQuery,
  type RelatedQuery,
  type Store,
  type StoreFeature,
  Unavailable,
  type Values,
  violations,
} from "./store.ts";
