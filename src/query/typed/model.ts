import type { Bare, Graph, NamesOf } from "../../schema/types.ts";

/**
 * All that types know about an API.
 *
 * `Facts` is a union of strings, which stay cheap to add and to test however many there are:
 * - `rows:post`: a rule may hide rows; `hidden:post.title`: a rule may hide the field;
 * - `default:post.author`: the context supplies a default;
 * - `stored:post`, `handled:post.list`: an external resource has a store, or a handler;
 * - `server`: the code being typed is the server's own; `atomic`: it is inside an atomic request.
 *
 * `Extras` is a union of the objects below.
 *
 * Interfaces over a model mark their parameters `in out`. Otherwise the compiler works out their variance by
 * expanding them with placeholders, which takes seconds and can pass its depth limit.
 */
export interface Model<G = Graph, Facts = string, Extras = unknown> {
  graph: G;
  facts: Facts;
  extras: Extras;
}

export interface ActionExtra<Type = string, Name = string, On = string, Input = unknown, Result = unknown> {
  action: Name;
  of: Type;
  on: On;
  input: Input;
  result: Result;
}

export interface FilterExtra<Type = string, Name = string, Value = unknown> {
  filter: Name;
  of: Type;
  value: Value;
}

export interface SortExtra<Type = string, Name = string> {
  sort: Name;
  of: Type;
}

export interface OperatorExtra<Name = string, Kinds = string, Value = unknown> {
  operator: Name;
  kinds: Kinds;
  value: Value;
}

export interface PagingExtra<Parameter = string> {
  page: Parameter;
}

/** Anything that carries a model: an API. */
export interface Modelled {
  readonly "~model": Model;
}

export type TypeName<M extends Model> = keyof M["graph"] & string;

export type FieldsOf<M extends Model, T extends string> = M["graph"][T]["fields"];

export type TraitsIn<M extends Model, T extends string> = M["graph"][T]["traits"];

export type FieldName<M extends Model, T extends string> = keyof FieldsOf<M, T> & string;

/** True if at least one of some facts is known. */
export type Knows<M extends Model, Facts> = [Extract<Facts, M["facts"]>] extends [never] ? false : true;

/** True if a field has at least one of some flags. */
export type Flagged<Field, Flags> = Field extends { flags: infer Own }
  ? [Own & Flags] extends [never]
    ? false
    : true
  : false;

/** True inside a plugin, which is written for any schema and so can name anything. */
export type IsOpen<M extends Model> = string extends keyof M["graph"] ? true : false;

export type ToMany = "hasMany" | "manyToMany";

export type TargetOf<Field> = Field extends { target: infer Target extends string } ? Target : never;

export type IsPolymorphic<Field> = Flagged<Field, "polymorphic">;

export type RelationshipName<M extends Model, T extends string, Kinds = string> = Bare<
  NamesOf<FieldsOf<M, T>, { relation: Kinds }> & FieldName<M, T>
>;

// A checked type takes what the user wrote as `Given`, and has a sentence as the type of each key in it that is
// wrong. The compiler then shows that sentence at that key.

/** The keys that the user wrote. */
export type KeysOf<Given> = Given extends Date | readonly unknown[]
  ? never
  : Given extends object
    ? keyof Given & string
    : never;

/** What the user wrote under a key. */
export type At<Given, Key> = Given extends object ? (Key extends keyof Given ? Given[Key] : never) : never;

export type ElementOf<Given> = Given extends readonly (infer Element)[] ? Element : never;

/** `Allowed`, with a sentence for each other key that the user wrote. */
export type Only<Allowed, Given, Complaint extends string> = {
  readonly [K in (keyof Allowed & string) | KeysOf<Given>]?: K extends keyof Allowed
    ? Allowed[K]
    : `"${K}" ${Complaint}`;
};
