import type { Bare } from "../../schema/types.ts";
import type {
  ElementOf,
  FieldName,
  FieldsOf,
  Flagged,
  IsOpen,
  Knows,
  Model,
  SortExtra,
  TargetOf,
  ToMany,
} from "./model.ts";
import type { InJson } from "./paths.ts";

type IsClosed<M extends Model, Field> = Field extends { kind: "json" | "array" | "bytes" }
  ? true
  : Flagged<Field, "computed" | "writeOnly" | "polymorphic" | (Knows<M, "server"> extends true ? never : "unsortable")>;

/** The keys that need no step through a to-one. */
type OwnKey<M extends Model, T extends string> = Bare<
  | "id"
  | Extract<M["extras"], SortExtra<T>>["sort"]
  | {
      [K in FieldName<M, T>]: IsClosed<M, FieldsOf<M, T>[K]> extends true
        ? never
        : FieldsOf<M, T>[K] extends { relation: ToMany }
          ? `${K}.count`
          : K;
    }[FieldName<M, T>]
>;

/** The type that a step leads to, if it is a to-one that can be sorted through. */
type Step<M extends Model, T extends string, K> =
  K extends FieldName<M, T>
    ? FieldsOf<M, T>[K] extends { relation: "belongsTo" | "hasOne" }
      ? IsClosed<M, FieldsOf<M, T>[K]> extends true
        ? never
        : TargetOf<FieldsOf<M, T>[K]>
      : never
    : never;

/** The keys that an editor offers: those of the record and of its to-ones. */
type OfferedKey<M extends Model, T extends string> = Bare<
  | OwnKey<M, T>
  | { [K in FieldName<M, T>]: [Step<M, T, K>] extends [never] ? never : `${K}.${OwnKey<M, Step<M, T, K>>}` }[FieldName<
      M,
      T
    >]
>;

/** Follows a longer path as it was written. Listing all paths of a cyclic graph would never end. */
type Leads<M extends Model, T extends string, Path> = [T] extends [never]
  ? false
  : Path extends OwnKey<M, T>
    ? true
    : Path extends `${infer Head}.${infer Rest}`
      ? FieldsOf<M, T>[Head & FieldName<M, T>] extends { kind: "json"; value: infer Value }
        ? [InJson<Value, Rest>] extends [never]
          ? false
          : Flagged<
                FieldsOf<M, T>[Head & FieldName<M, T>],
                "computed" | "writeOnly" | (Knows<M, "server"> extends true ? never : "unsortable")
              > extends true
            ? false
            : true
        : Leads<M, Step<M, T, Head>, Rest>
      : false;

type Written<M extends Model, T extends string, Key> = Key extends string
  ? Leads<M, T, Key extends `-${infer Path}` ? Path : Key> extends true
    ? Key
    : never
  : never;

type SortKey<M extends Model, T extends string, Given> =
  IsOpen<M> extends true ? string : OfferedKey<M, T> | `-${OfferedKey<M, T>}` | Written<M, T, Given>;

/** One sort key or several. A leading `-` means descending. */
export type Sort<M extends Model, T extends string, Given = never> = Bare<
  SortKey<M, T, Given> | readonly SortKey<M, T, ElementOf<Given>>[]
>;
