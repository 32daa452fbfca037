import type { Static, TSchema } from "@sinclair/typebox";
import type { Stored } from "../../query/typed/input.ts";
import type { Records } from "../../query/typed/methods.ts";
import type { ActionExtra, Model, TypeName } from "../../query/typed/model.ts";
import type { None, Plain } from "../../schema/types.ts";
import type { Rule } from "./callbacks.ts";

export interface FileOptions {
  readonly maxBytes?: number;
  /** Media types such as `image/png` or `image/*`. They are checked against the file's content. */
  readonly types?: readonly string[];
  readonly optional?: boolean;
}

export interface ActionOptions<
  in out M extends Model,
  in out T extends string,
  in out Context,
  in out On,
  in out Input,
  in out Output,
  in out Files,
  in out Returns,
> {
  /** `/posts/1/NAME` or `/posts/NAME`. */
  readonly on: On;
  /** Default POST, which runs in a transaction. */
  readonly method?: "GET" | "POST";
  readonly input?: Input;
  /** Makes the result a value, not records. What the schema does not declare is removed. */
  readonly output?: Output;
  /** Files by name, for a multipart request. */
  readonly files?: Files;
  /** The type of the records that it returns. With it, a client can `select` from them. */
  readonly returns?: Returns & TypeName<M>;
  /** Who may run it, and on which rows. Without it, `defaultAccess` decides. */
  readonly allow?: Rule<M, T, Context>;
  /** The OAuth scopes that it needs. */
  readonly scopes?: string | readonly string[];
  readonly description?: string;
}

export type AnyInput = (TSchema & { properties: object }) | undefined;
export type AnyOutput = TSchema | undefined;
export type AnyFiles = { readonly [name: string]: FileOptions };

type InputOf<Input> = Input extends TSchema ? Static<Input> : None;

type FilesOf<Files, Form> = {
  -readonly [K in keyof Files as Files[K] extends { optional: true } ? never : K]: Form;
} & {
  -readonly [K in keyof Files as Files[K] extends { optional: true } ? K : never]?: Form;
};

export type ActionArguments<M extends Model, T extends string, On, Input, Files> = {
  readonly input: InputOf<Input>;
  readonly files: Plain<FilesOf<Files, File>>;
} & (On extends "item" ? { readonly id: string; readonly record: Stored<M, T> } : unknown);

type RecordOf<Type> = [Type] extends [never] ? { type: string; id: string } : { id: string };

/** What an action's function may return. */
export type ActionReturn<Output, Returns> = Output extends TSchema
  ? Static<Output> | Response
  : // biome-ignore lint/suspicious/noConfusingVoidType: only `void` admits a function that has no return statement.
    RecordOf<Returns> | readonly RecordOf<Returns>[] | Response | null | undefined | void;

type TypeOf<Item, Returns> = [Returns] extends [never] ? (Item extends { type: infer Type } ? Type : never) : Returns;

type Selectable<Returns> = [Returns] extends [never] ? false : true;

/** What callers get for what the function returns. */
type Outcome<Returned, Returns> = Returned extends Response
  ? unknown
  : Returned extends readonly (infer Item)[]
    ? Records<TypeOf<Item, Returns>, "many", Selectable<Returns>>
    : Returned extends object
      ? Records<TypeOf<Returned, Returns>, "one", Selectable<Returns>>
      : Returned extends null
        ? Records<Returns, null, Selectable<Returns>>
        : undefined;

export type ActionOf<T, Name, On, Input, Output, Files, Returns, Returned> = ActionExtra<
  T,
  Name,
  On,
  Plain<InputOf<Input> & FilesOf<Files, Blob>>,
  Output extends TSchema ? Static<Output> : Outcome<Returned, Returns>
>;
