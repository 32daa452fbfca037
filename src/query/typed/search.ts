import type { IsOpen, Model, TraitsIn } from "./model.ts";

/** The text of a search, or a sentence for a type that has none. */
export type Searched<M extends Model, T extends string> =
  IsOpen<M> extends true ? string : "searchable" extends TraitsIn<M, T> ? string : `${T} is not searchable`;
