import type { Static, TSchema } from "@sinclair/typebox";
import type { Relationship } from "./graph.ts";
import type {
  AttributeOptions,
  BelongsToOptions,
  ComputedOptions,
  HasOptions,
  IdKind,
  IdOptions,
  IndexOptions,
  ManyToManyOptions,
  ResourceOptions,
} from "./options.ts";
import type {
  AttributeInfo,
  Awaitable,
  FlagsOf,
  IdTraitsOf,
  IndexKey,
  IndexWhere,
  InverseOf,
  KeyOptions,
  KindOf,
  None,
  Plain,
  RelationshipInfo,
  ResourceInfo,
  SearchKey,
  StoredAttributeName,
  TraitsOf,
  ValueOf,
} from "./types.ts";

/** Computes one record's value or, with `batch`, the values of many records at once, in their order. */
type Compute<Input, Value> =
  ((record: Input) => Awaitable<Value>) | { batch: (records: Input[]) => Awaitable<readonly Value[]> };

type ComputeInput<Fields, Names extends keyof Fields> = Plain<{ id: string } & { [N in Names]: ValueOf<Fields[N]> }>;

/** Checked apart from the other options: a default that failed their constraint would erase what they say. */
interface Default<Value> {
  default?: Value | (() => Value);
}

type Related<Kind, Target, Options> = RelationshipInfo<Kind, Target, FlagsOf<Options>, InverseOf<Options>>;

type Names = readonly [string, ...string[]];

/** A `belongsTo`, which a list of targets makes polymorphic. */
type Key<Target, Options> = [Target] extends [Names]
  ? RelationshipInfo<"belongsTo", Target[number], "polymorphic" | FlagsOf<Options>, InverseOf<Options>>
  : Related<"belongsTo", Target, Options>;

/** A resource being declared. Each method returns a new builder, and leaves this one as it is. */
export interface ResourceBuilder<in out Type extends string, in out Fields, in out Traits> {
  /** Exists only in types. */
  readonly "~info": ResourceInfo<Type, Fields, Traits>;

  /** Sets the kind of id. The default is an auto-incrementing integer. Ids are always strings outside the database. */
  id<Kind extends IdKind, const Options extends IdOptions = None>(
    kind: Kind,
    options?: Options,
  ): ResourceBuilder<Type, Fields, Traits | IdTraitsOf<Kind, Options>>;

  /** Makes the id out of attributes and `belongsTo` relationships that are declared before. It is one opaque string outside. */
  id(parts: readonly (keyof Fields & string)[]): ResourceBuilder<Type, Fields, Traits>;

  /** Adds a stored attribute. */
  attr<Name extends string, Schema extends TSchema, const Options extends AttributeOptions = None>(
    name: Name,
    schema: Schema,
    options?: Options & Default<Static<Schema>>,
  ): ResourceBuilder<
    Type,
    Fields & Record<Name, AttributeInfo<Static<Schema>, KindOf<Schema>, FlagsOf<Options>>>,
    Traits
  >;

  /** Adds an attribute that is worked out from the id and the attributes named in `inputs`. */
  computed<Name extends string, Schema extends TSchema, Input extends StoredAttributeName<Fields> = never>(
    name: Name,
    schema: Schema,
    inputs: readonly Input[],
    compute: Compute<ComputeInput<Fields, Input>, Static<Schema>>,
    options?: ComputedOptions,
  ): ResourceBuilder<
    Type,
    Fields & Record<Name, AttributeInfo<Static<Schema>, KindOf<Schema>, "computed", Input>>,
    Traits
  >;

  /** Adds a unique key over attributes and `belongsTo` relationships that are declared before. */
  unique<const Keys extends Names, const Where = never>(
    fields: { readonly [At in keyof Keys]: IndexKey<Type, Fields, Keys[At]> },
    options?: IndexOptions<IndexWhere<Type, Fields, Where>>,
  ): this;

  /** Adds an index over attributes and `belongsTo` relationships that are declared before. A leading `-` means descending. */
  index<const Keys extends Names, const Where = never>(
    fields: { readonly [At in keyof Keys]: IndexKey<Type, Fields, Keys[At]> },
    options?: IndexOptions<IndexWhere<Type, Fields, Where>>,
  ): this;

  /** Lets lists be searched for words in some text attributes that are declared before. Earlier ones rank higher. */
  searchable<const Keys extends Names>(
    fields: {
      readonly [At in keyof Keys]: SearchKey<Type, Fields, Keys[At]>;
    },
  ): ResourceBuilder<Type, Fields, Traits | "searchable">;

  /**
   * Adds a to-one relationship whose foreign key is in this resource's table. Required unless `optional`. With a list
   * of types it is polymorphic: its target is of one of them.
   */
  belongsTo<Name extends string, const Target extends string | Names, const Options extends BelongsToOptions = None>(
    name: Name,
    target: Target,
    options?: KeyOptions<Target, Options>,
  ): ResourceBuilder<Type, Fields & Record<Name, Key<Target, Options>>, Traits>;

  /** Adds a to-one relationship whose foreign key is in the target's table. */
  hasOne<Name extends string, Target extends string, const Options extends HasOptions = None>(
    name: Name,
    target: Target,
    options?: Options,
  ): ResourceBuilder<Type, Fields & Record<Name, Related<"hasOne", Target, Options>>, Traits>;

  /** Adds a to-many relationship whose foreign key is in the target's table. */
  hasMany<Name extends string, Target extends string, const Options extends HasOptions = None>(
    name: Name,
    target: Target,
    options?: Options,
  ): ResourceBuilder<Type, Fields & Record<Name, Related<"hasMany", Target, Options>>, Traits>;

  /** Adds a to-many relationship through a join table. */
  manyToMany<Name extends string, Target extends string, const Options extends ManyToManyOptions = None>(
    name: Name,
    target: Target,
    options?: Options,
  ): ResourceBuilder<Type, Fields & Record<Name, Related<"manyToMany", Target, Options>>, Traits>;
}

export interface AttributeDeclaration {
  kind: "attribute";
  name: string;
  schema: TSchema;
  options: AttributeOptions;
}

export interface ComputedDeclaration {
  kind: "computed";
  name: string;
  schema: TSchema;
  inputs: readonly string[];
  compute: Compute<Record<string, unknown>, unknown>;
  options: ComputedOptions;
}

export interface RelationshipDeclaration {
  kind: Relationship["kind"];
  name: string;
  target: string | readonly string[];
  options: BelongsToOptions & ManyToManyOptions;
}

export interface IndexDeclaration {
  unique: boolean;
  keys: readonly string[];
  options: IndexOptions;
}

export type FieldDeclaration = AttributeDeclaration | ComputedDeclaration | RelationshipDeclaration;

/** What a builder has been told, unchecked: `schema()` checks it. */
export interface Declaration {
  readonly type: string;
  readonly options: ResourceOptions;
  readonly id: { kind: IdKind | readonly string[]; options: IdOptions };
  readonly fields: readonly FieldDeclaration[];
  readonly indexes?: readonly IndexDeclaration[];
  readonly searchable?: readonly string[];
}

export const declared: unique symbol = Symbol.for("elysia-jsonapi.declaration");

function builder(declaration: Declaration): object {
  const add = (field: FieldDeclaration): object => builder({ ...declaration, fields: [...declaration.fields, field] });
  const relate =
    (kind: Relationship["kind"]) =>
    (name: string, target: RelationshipDeclaration["target"], options = {}): object =>
      add({ kind, name, target, options });
  const index =
    (unique: boolean) =>
    (keys: readonly string[], options = {}): object =>
      builder({ ...declaration, indexes: [...(declaration.indexes ?? []), { unique, keys, options }] });
  return Object.freeze({
    [declared]: declaration,
    id: (kind: IdKind, options = {}) => builder({ ...declaration, id: { kind, options } }),
    attr: (name: string, schema: TSchema, options = {}) => add({ kind: "attribute", name, schema, options }),
    computed: (
      name: string,
      schema: TSchema,
      inputs: string[],
      compute: ComputedDeclaration["compute"],
      options = {},
    ) => add({ kind: "computed", name, schema, inputs, compute, options }),
    searchable: (searchable: readonly string[] = []) => builder({ ...declaration, searchable }),
    unique: index(true),
    index: index(false),
    belongsTo: relate("belongsTo"),
    hasOne: relate("hasOne"),
    hasMany: relate("hasMany"),
    manyToMany: relate("manyToMany"),
  });
}

/** Starts the declaration of a resource. `type` is its JSON:API type. */
export function resource<Type extends string, const Options extends ResourceOptions = None>(
  type: Type,
  options?: Options,
): ResourceBuilder<Type, unknown, TraitsOf<Options>> {
  return builder({ type, options: options ?? {}, id: { kind: "integer", options: {} }, fields: [] }) as never;
}
