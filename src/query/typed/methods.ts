import type { Operation } from "../../schema/graph.ts";
import type { None } from "../../schema/types.ts";
import type { AggregateQuery, Group } from "./aggregate.ts";
import type { BulkChangeInput, ChangeInput, CreateInput, Reference, Written } from "./input.ts";
import type {
  ActionExtra,
  FieldName,
  FieldsOf,
  IsOpen,
  IsPolymorphic,
  Knows,
  Model,
  Only,
  RelationshipName,
  TargetOf,
  ToMany,
  TraitsIn,
  TypeName,
} from "./model.ts";
import type { FirstQuery, ListQuery, RecordQuery, RelatedQuery, UpsertQuery } from "./options.ts";
import type { OneOf, ResultOf } from "./select.ts";
import type { Where } from "./where.ts";

/** The options of a write that has no one record whose version could be matched. */
type Unconditional<Extra> = Omit<Extra, keyof Conditional>;

export interface ListResult<Item> {
  data: Item[];
  /** `count` and `totalPages` come with numbered and offset pages, unless the API does not count. */
  meta: { count?: number; totalPages?: number; [name: string]: unknown };
  /** Each can be passed as `page`. */
  links: { first?: string | null; prev?: string | null; next?: string | null; last?: string | null };
}

/** A promise that knows which fields its error can name. */
export interface Call<Value, Names = string> extends Promise<Value> {
  /** Exists only in types. */
  readonly "~fields"?: Names;
}

type Target<M extends Model, T extends string, K extends FieldName<M, T>> = TargetOf<FieldsOf<M, T>[K]>;

/** The `belongsTo` relationships of `Child` that point at `Parent` and could be the inverse of its `K`. */
type KeysTo<M extends Model, Child extends string, Parent, K> = {
  [Back in FieldName<M, Child>]: FieldsOf<M, Child>[Back] extends {
    relation: "belongsTo";
    target: infer Targets;
    inverse: K;
  }
    ? Parent extends Targets
      ? Back
      : never
    : never;
}[FieldName<M, Child>];

/** The relationship that a record created under a parent need not be given. */
type BackReference<M extends Model, T extends string, K extends FieldName<M, T>> = FieldsOf<M, T>[K] extends {
  inverse: infer Named;
}
  ? [Named] extends [never]
    ? KeysTo<M, Target<M, T, K>, T, K>
    : Named
  : never;

export type RelatedInput<M extends Model, T extends string, K extends FieldName<M, T>> = Omit<
  CreateInput<M, Target<M, T, K>>,
  BackReference<M, T, K> & string
>;

export interface Methods<in out M extends Model, in out T extends string, in out Extra> {
  /** One page of records. */
  list<const Q extends ListQuery<M, T, Extra, Q> = never>(query?: Q): Promise<ListResult<ResultOf<M, T, Q>>>;
  /** Every page in turn, for `for await`. */
  pages<const Q extends ListQuery<M, T, Extra, Q> = never>(query?: Q): AsyncIterable<ListResult<ResultOf<M, T, Q>>>;
  /** Every record in turn, fetched a page at a time, for `for await`. */
  all<const Q extends ListQuery<M, T, Extra, Q> = never>(query?: Q): AsyncIterable<ResultOf<M, T, Q>>;
  /** The first record of a list, or null. */
  first<const Q extends FirstQuery<M, T, Extra, Q> = never>(query?: Q): Promise<ResultOf<M, T, Q> | null>;
  /** Measures the records of a list, in groups. Without `by`, there is one group. */
  aggregate<const Q extends AggregateQuery<M, T, Extra, Q>>(query: Q): Promise<Group<M, T, Q>[]>;
  get<const Q extends RecordQuery<M, T, Extra, Q> = never>(id: Reference<M, T>, query?: Q): Promise<ResultOf<M, T, Q>>;
  create<const Q extends RecordQuery<M, T, Extra, Q> = never>(
    data: CreateInput<M, T>,
    query?: Q,
  ): Call<ResultOf<M, T, Q>, FieldName<M, T>>;
  /** Creates all of the records or none, and returns them in the same order. */
  createMany<const Q extends RecordQuery<M, T, Unconditional<Extra>, Q> = never>(
    list: readonly CreateInput<M, T>[],
    query?: Q,
  ): Call<ResultOf<M, T, Q>[], FieldName<M, T>>;
  /** Updates the record that has the same values in the unique key `on`, or creates it if there is none. */
  upsert<const Q extends UpsertQuery<M, T, Unconditional<Extra>, Q>>(
    data: CreateInput<M, T>,
    query: Q,
  ): Call<ResultOf<M, T, Q>, FieldName<M, T>>;
  /** Changes the fields that `data` has, and keeps the others. `{ increment: n }` adds to a number. */
  update<const Q extends RecordQuery<M, T, Extra, Q> = never>(
    id: Reference<M, T>,
    data: ChangeInput<M, T>,
    query?: Q,
  ): Call<ResultOf<M, T, Q>, FieldName<M, T>>;
  /** Changes every record that passes `where`, or none, and counts them. */
  updateMany<const W extends Where<M, T, W>>(
    query: { where: W } & Partial<Unconditional<Extra>>,
    data: BulkChangeInput<M, T>,
  ): Call<{ count: number }, FieldName<M, T>>;
  delete(id: Reference<M, T>, options?: Partial<Extra>): Promise<void>;
  /** Deletes every record that passes `where`, or none. */
  deleteMany<const W extends Where<M, T, W>>(query: { where: W } & Partial<Extra>): Promise<void>;
  /** A page of a to-many's records, or a to-one's record or null. */
  related<K extends RelationshipName<M, T>, const Q extends RelatedQuery<M, FieldsOf<M, T>[K], Extra, Q> = never>(
    id: Reference<M, T>,
    relationship: K,
    query?: Q,
  ): Promise<RelatedResult<M, FieldsOf<M, T>[K], Q>>;
  /** Creates a record as a member of a to-many. */
  createRelated<
    K extends RelationshipName<M, T, ToMany>,
    const Q extends RecordQuery<M, Target<M, T, K>, Extra, Q> = never,
  >(
    id: Reference<M, T>,
    relationship: K,
    data: RelatedInput<M, T, K>,
    query?: Q,
  ): Call<ResultOf<M, Target<M, T, K>, Q>, FieldName<M, Target<M, T, K>>>;
  /** Adds members to a to-many. */
  link: Relink<M, T, RelationshipName<M, T, ToMany>, Extra, Promise<void>>;
  /** Removes members from a to-many. The records stay. */
  unlink: Relink<M, T, RelationshipName<M, T, ToMany>, Extra, Promise<void>>;
  /** Replaces the members of a to-many, or the target of a to-one. */
  relink: Relink<M, T, RelationshipName<M, T>, Extra, Promise<void>>;
}

export type RelatedResult<M extends Model, Field, Q> = Field extends { relation: ToMany }
  ? ListResult<ResultOf<M, TargetOf<Field>, Q>>
  : (IsPolymorphic<Field> extends true ? OneOf<M, TargetOf<Field>, Q> : ResultOf<M, TargetOf<Field>, Q>) | null;

export type Relink<M extends Model, T extends string, Names extends FieldName<M, T>, Extra, Outcome> = <
  K extends Names,
>(
  id: Reference<M, T>,
  relationship: K,
  linkage: Written<M, FieldsOf<M, T>[K]>,
  options?: Partial<Extra>,
) => Outcome;

interface MethodsByOperation {
  list: "list" | "pages" | "all" | "first";
  get: "get" | "related" | "createRelated";
  create: "create" | "createMany";
  update: "update" | "link" | "unlink" | "relink";
  delete: "delete";
  bulkDelete: "deleteMany";
  bulkUpdate: "updateMany";
  upsert: "upsert";
  aggregate: "aggregate";
}

/** The operations that each of a resource's opt-ins is made of. */
interface OptIns {
  bulkDelete: "delete";
  bulkUpdate: "update";
  upsert: "create" | "update";
  aggregate: "list";
}

/** `boolean` if only some of the operations have a handler. */
type IsHandled<M extends Model, T extends string, Op> = Op extends string
  ? Knows<M, `stored:${T}` | `handled:${T}.${Op}`>
  : never;

/** An external resource without a store has only the operations that it has handlers for. */
type IsServed<M extends Model, T extends string, Op> =
  "external" extends TraitsIn<M, T> ? IsHandled<M, T, Op extends keyof OptIns ? OptIns[Op] : Op> : true;

/** The methods that a type has. Server code also has those of disabled operations. */
export type MethodName<M extends Model, T extends string> = {
  [Op in Operation | keyof OptIns]: true extends Knows<M, "server"> | IsOpen<M>
    ? MethodsByOperation[Op]
    : Op extends TraitsIn<M, T>
      ? IsServed<M, T, Op> extends true
        ? MethodsByOperation[Op]
        : never
      : never;
}[Operation | keyof OptIns];

/** What an action returns: a value, nothing, or records of a type. Only a type that it declares can be selected from. */
export interface Records<Type = string, Form = unknown, Selectable = boolean> {
  "~records": Type;
  form: Form;
  selectable: Selectable;
}

type InForm<Form, Item> = Form extends "many" ? Item[] : Form extends "one" ? Item : Form;

export type ActionResult<M extends Model, Outcome, Q = never> =
  Outcome extends Records<infer Type extends string, infer Form> ? InForm<Form, ResultOf<M, Type, Q>> : Outcome;

export type ActionQuery<M extends Model, Outcome, Extra, Given> = [Outcome] extends [
  Records<infer Type extends string, unknown, true>,
]
  ? RecordQuery<M, Type, Extra, Given>
  : Only<Extra, Given, "is not an option of this action. To select fields, give the action a `returns`">;

/** An action's arguments: the id if it is on an item, then its input if it needs one, then options. */
export type ActionArguments<M extends Model, A extends ActionExtra, Q> = [
  ...(A["on"] extends "item" ? [id: Reference<M, A["of"]>] : []),
  ...(None extends A["input"] ? [input?: A["input"], query?: Q] : [input: A["input"], query?: Q]),
];

export type ActionsOf<M extends Model, T extends string> = Extract<M["extras"], ActionExtra<T>>;

/** The methods that no action has taken the name of. The names of the others are reserved. */
export type FreeMethodName<M extends Model, T extends string> = Exclude<
  MethodName<M, T>,
  ActionsOf<M, T>["action"] & ("createMany" | "updateMany" | "upsert" | "first" | "aggregate")
>;

type Actions<M extends Model, T extends string, Extra> = {
  [A in ActionsOf<M, T> as A["action"]]: <const Q extends ActionQuery<M, A["result"], Extra, Q> = never>(
    ...args: ActionArguments<M, A, Q>
  ) => Call<ActionResult<M, A["result"], Q>, keyof A["input"] & string>;
};

/** The operations and actions of one type. */
export type Endpoint<M extends Model, T extends string, Extra> = Pick<Methods<M, T, Extra>, FreeMethodName<M, T>> &
  Actions<M, T, Extra>;

export interface Conditional {
  /** Makes a write to a versioned record fail with 412 unless it still has this version. */
  ifMatch: number;
}

export interface DatabaseTools<in out M extends Model> {
  /** The same, with no policies or scopes, and with the rights of server code. It is the only way around them. */
  $bypassPolicies(): Database<
    Model<M["graph"], "server" | Exclude<M["facts"], `${"rows" | "hidden"}:${string}`>, M["extras"]>
  >;
  /** Runs `work` in one transaction, which is rolled back if it throws. */
  $transaction<T>(work: (db: Database<M>) => Promise<T>): Promise<T>;
}

/** Every operation of an API, in process: what `api.caller()` returns, and the `db` of hooks. */
export type Database<M extends Model> = { readonly [T in TypeName<M>]: Endpoint<M, T, Conditional> } & DatabaseTools<M>;
