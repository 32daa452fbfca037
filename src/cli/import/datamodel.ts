import type { Provider } from "../../store/prisma/dialects/dialect.ts";

// Prisma's description of a schema, as far as an import reads it.

type Literal = string | number | boolean;

export interface PrismaField {
  readonly name: string;
  readonly dbName?: string | null;
  readonly kind: "scalar" | "enum" | "object";
  readonly type: string;
  readonly nativeType?: readonly [name: string, args: readonly string[]] | null;
  readonly isList: boolean;
  readonly isRequired: boolean;
  readonly isUpdatedAt?: boolean;
  readonly default?: Literal | readonly Literal[] | { readonly name: string };
  readonly documentation?: string;
  readonly relationName?: string;
  readonly relationFromFields?: readonly string[];
  readonly relationToFields?: readonly string[];
  readonly relationOnDelete?: string;
}

export interface PrismaEnum {
  readonly name: string;
  readonly values: readonly { readonly name: string; readonly dbName: string | null }[];
  readonly documentation?: string;
}

export interface PrismaIndex {
  readonly type: "id" | "unique" | "normal" | "fulltext";
  readonly fields: readonly PrismaField[];
  readonly descending?: readonly PrismaField[];
  /** Present unless it is Prisma's default. */
  readonly name?: string;
  /** The condition of a partial index. */
  readonly where?:
    | readonly { readonly field: PrismaField; readonly value: Literal | null; readonly negated: boolean }[]
    | "unknown";
}

/** A field that is in the schema's text and not in Prisma's client. */
export interface HiddenField {
  readonly name: string;
  readonly reason: string;
  /** No row can be made without it. */
  readonly isNeeded: boolean;
}

export interface PrismaModel {
  readonly name: string;
  readonly dbName: string | null;
  readonly schema: string | null;
  readonly documentation?: string;
  readonly fields: readonly PrismaField[];
  readonly isView: boolean;
  /** Those that hold for every row, and the others. */
  readonly indexes: readonly PrismaIndex[];
  readonly partials: readonly PrismaIndex[];
  readonly hidden: readonly HiddenField[];
}

/** Something that is not imported, or not exactly. `text` continues the subject, which is in Prisma's names. */
export interface Note {
  readonly model: string;
  readonly field?: string;
  readonly text: string;
}

export interface Datamodel {
  readonly provider: Provider;
  readonly models: readonly PrismaModel[];
  readonly enums: readonly PrismaEnum[];
  /** What to import `PrismaClient` from: an absolute path or a package. */
  readonly client?: string;
  /** The files without their generators and what Prisma 7 refuses, where its `generate` would not take them as they are. */
  readonly modernised?: { readonly text: string; readonly previews: readonly string[] };
  readonly notes: readonly Note[];
}

/** The name of a model's table, or of a field's column. */
export const storedName = ({ name, dbName }: { name: string; dbName?: string | null }): string => dbName ?? name;

export const columnsOf = (model: PrismaModel): PrismaField[] => model.fields.filter((field) => field.kind !== "object");

/** Whether the field has an index of this type to itself. */
export const hasIndex = (model: PrismaModel, field: PrismaField, ...types: PrismaIndex["type"][]): boolean =>
  model.indexes.some(({ type, fields }) => types.includes(type) && fields.length === 1 && fields[0] === field);

/** The function that a default calls, such as `now`. */
export const defaultFunction = ({ default: given }: PrismaField): string | undefined =>
  typeof given === "object" && "name" in given ? given.name : undefined;

/** Whether Prisma cannot create a row without a value for this column. */
export const needsValue = (field: PrismaField): boolean =>
  field.isRequired && !field.isList && field.default === undefined && !field.isUpdatedAt;

export const noteText = ({ model, field, text }: Note): string => `${model}${field ? `.${field}` : ""} ${text}`;
