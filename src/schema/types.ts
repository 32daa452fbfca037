import type { Kind } from "@sinclair/typebox";
import type { Operation } from "./graph.ts";

type Has<Flags, Wanted> = [Flags & Wanted] extends [never] ? false : true;

// Fields of one kind share their info, so what is derived in it is worked out once and not for each field.

/** What types know about an attribute. `Inputs` names what a computed one is made from. */
export interface AttributeInfo<in out Value, in out Kind, in out Flags, in out Inputs = never> {
  value: Value;
  kind: Kind;
  flags: Flags;
  inputs: Inputs;
  /** It is in a record that has no selection. */
  shown: Has<Flags, "writeOnly"> extends true ? false : true;
  /** A create must send it. */
  required: null extends Value
    ? false
    : Has<Flags, "optional" | "generated" | "readOnly" | "computed"> extends true
      ? false
      : true;
}

/** What types know about a relationship. */
export interface RelationshipInfo<in out Kind, in out Target, in out Flags, in out Inverse> {
  relation: Kind;
  target: Target;
  flags: Flags;
  inverse: Inverse;
  required: Kind extends "belongsTo" ? (Has<Flags, "optional" | "readOnly"> extends true ? false : true) : false;
}

/** The names of the fields that fit a description. */
export type NamesOf<Fields, Fitting> = {
  [Name in keyof Fields]: Fields[Name] extends Fitting ? Name : never;
}[keyof Fields] &
  string;

/** What types know about a resource. `Traits` holds its operations and how it gets ids. */
export interface ResourceInfo<Type extends string = string, Fields = unknown, Traits = string> {
  type: Type;
  fields: Fields;
  traits: Traits;
}

/** Resources by type. Relationships name their target, so nothing here is recursive. */
export type Graph = { [type: string]: ResourceInfo };

/**
 * The same type, without the name of an alias. A message then lists the choices and not the whole graph, and a user's
 * declarations need no export for it. Both branches are the same, so that generic code can still assign to it.
 */
export type Bare<Type> = [Type] extends [never] ? Type : Type;

/** Makes a hover show a plain object. */
export type Plain<T> = { [K in keyof T]: T[K] } & {};

interface TypeBoxKinds {
  String: "string";
  TemplateLiteral: "string";
  Integer: "integer";
  Number: "number";
  Boolean: "boolean";
  Array: "array";
  Tuple: "array";
  Null: never;
}

/** The attribute kind of a schema; a union has the kinds of its members. */
export type KindOf<Schema> = Schema extends { "~kind": infer Own extends string }
  ? Own
  : Schema extends { [Kind]: "Union"; anyOf: (infer Member)[] }
    ? KindOf<Member>
    : Schema extends { [Kind]: infer Name extends keyof TypeBoxKinds }
      ? TypeBoxKinds[Name]
      : Schema extends { const: string }
        ? "enum"
        : Schema extends { const: number }
          ? "number"
          : "json";

/** The flag that one option raises, if any. */
type FlagOf<Name, Setting> = Name extends "default"
  ? "optional"
  : Name extends "typeColumn"
    ? "unguarded"
    : Name extends "timestamp" | "version"
      ? "readOnly" | "optional"
      : Name extends "filterable" | "sortable"
        ? Setting extends false
          ? `un${Name}`
          : never
        : Name extends
              | "generated"
              | "optional"
              | "readOnly"
              | "writeOnly"
              | "immutable"
              | "external"
              | "bulkDelete"
              | "bulkUpdate"
              | "upsert"
              | "aggregate"
              | "clientGenerated"
          ? Setting extends true
            ? Name
            : never
          : never;

/** The options that matter to types, as a union of words. */
export type FlagsOf<Options> = Bare<{ [Name in keyof Options]-?: FlagOf<Name, Options[Name]> }[keyof Options]>;

export type TraitsOf<Options> = Bare<
  FlagsOf<Options> | (Options extends { operations: readonly (infer Enabled)[] } ? Enabled : Operation)
>;

/** A string id that nothing generates has to come from the client. */
export type IdTraitsOf<Kind, Options> = Bare<
  | FlagsOf<Options>
  | (Options extends { clientGenerated: "required" } ? "idRequired" : never)
  | (Kind extends "string"
      ? Options extends { generate: unknown } | { generated: true }
        ? never
        : "idRequired"
      : never)
>;

export type InverseOf<Options> = Options extends { inverse: infer Name extends string } ? Name : never;

/** The names of the stored attributes among some fields. */
export type StoredAttributeName<Fields> = {
  [Name in keyof Fields]: Fields[Name] extends { kind: unknown; flags: infer Flags }
    ? "computed" extends Flags
      ? never
      : Name
    : never;
}[keyof Fields];

export type ValueOf<Field> = Field extends { value: infer Value } ? Value : never;

/** Whether an index can have a field: a stored scalar, or a `belongsTo`. */
type IsIndexable<Field> = Field extends { kind: infer Kind; flags: infer Flags }
  ? Has<Kind | Flags, "json" | "array" | "computed"> extends true
    ? false
    : true
  : Field extends { relation: "belongsTo" }
    ? true
    : false;

type Indexable<Type extends string, Fields, Name extends string, Fitting> = Name extends keyof Fields
  ? IsIndexable<Fields[Name]> extends true
    ? Fitting
    : `${Type}.${Name} is not a stored scalar or a belongsTo, so it cannot be indexed`
  : `${Type} has no field "${Name}" before this`;

/** A key of an index as it was written, or a sentence in its place. Only the keys that were written are looked at. */
export type IndexKey<Type extends string, Fields, Key extends string> = Key extends "id" | "-id"
  ? Key
  : Indexable<Type, Fields, Key extends `-${infer Name}` ? Name : Key, Key>;

/** A searchable attribute as it was written, or a sentence in its place. */
export type SearchKey<Type extends string, Fields, Key extends string> = Key extends keyof Fields
  ? Fields[Key] extends { kind: "string"; flags: infer Flags }
    ? Has<Flags, "computed" | "writeOnly"> extends true
      ? `${Type}.${Key} is computed or write-only, so it cannot be searched`
      : Key
    : `${Type}.${Key} is not a string, so it cannot be searched`
  : `${Type} has no field "${Key}" before this`;

/** What a field can be compared with in the `where` of an index. */
type IndexValue<Field> = Field extends { kind: infer Kind; value: infer Value }
  ? Kind extends "string" | "enum" | "integer" | "boolean"
    ? Value
    : Value & null
  : null;

type IndexTest<Value> = Value | { readonly ne: Value };

export type IndexWhere<Type extends string, Fields, Given> = {
  readonly [Name in keyof Given]: Indexable<
    Type,
    Fields,
    Name & string,
    IndexTest<IndexValue<Fields[Name & keyof Fields]>>
  >;
};

/** A sentence for each of the `typeNames` that is no target. */
type StrayTypes<Targets, Options> = Options extends { typeNames: infer Names }
  ? string extends keyof Names
    ? never
    : `"${Exclude<keyof Names & string, Targets>}" is in typeNames, and is not one of this relationship's types`
  : never;

/** A sentence if some options of a `belongsTo` do not go with its one target, or with its list of them. */
type KeyFault<Target, Options> = Target extends readonly (infer Targets)[]
  ? Options extends { references: string | object }
    ? "A polymorphic key refers to ids, so it cannot have references"
    : StrayTypes<Targets, Options>
  : Options extends { typeColumn: string } | { typeNames: object }
    ? "A key with a column for the type needs a list of target types"
    : never;

/** The options of a `belongsTo` as they were written, or a sentence in their place. */
export type KeyOptions<Target, Options> = [KeyFault<Target, Options>] extends [never]
  ? Options
  : KeyFault<Target, Options>;

interface InverseKinds {
  belongsTo: "hasOne" | "hasMany";
  hasOne: "belongsTo";
  hasMany: "belongsTo";
  manyToMany: "manyToMany";
}

type TargetsOfFitting<Resource, Name extends string, Kinds> = Resource extends {
  fields: { [Each in Name]: { relation: Kinds; target: infer Targets } };
}
  ? Targets
  : never;

/** A sentence if the named inverse is not a relationship of a fitting kind that points back. */
type InverseFault<
  Label extends string,
  Type,
  Relation extends keyof InverseKinds,
  Target,
  Inverse,
> = Inverse extends string
  ? Type extends TargetsOfFitting<Target, Inverse, InverseKinds[Relation]>
    ? never
    : `${Label} names the inverse "${Inverse}", but its target has no fitting relationship of that name`
  : never;

type LinkFault<G, Type extends string, Name extends string, Field> = Field extends {
  relation: infer Relation extends keyof InverseKinds;
  target: infer Target extends string;
  inverse: infer Inverse;
}
  ? Target extends keyof G
    ? InverseFault<`${Type}.${Name}`, Type, Relation, G[Target], Inverse>
    : `${Type}.${Name} points at "${Target}", which is not a resource of this schema`
  : never;

/** A sentence for each relationship of a resource whose target or inverse is not in the graph. Most pass at a glance. */
export type LinkFaults<G, Type extends string, Fields> = Fields[keyof Fields] extends
  | { kind: unknown }
  | { target: keyof G; inverse: never }
  ? never
  : { [Name in keyof Fields & string]: LinkFault<G, Type, Name, Fields[Name]> }[keyof Fields & string];

export type Awaitable<T> = T | Promise<T>;

/** An object with no keys. */
export type None = Record<never, never>;
