import type { ErrorObject } from "../../query/api-error.ts";
import type { Filter } from "../../query/filter.ts";
import type { Input } from "../../query/records.ts";
import type { Loaded, Selection } from "../../query/selection.ts";
import type { BelongsTo, Field, Relationship, Resource, Row } from "../../schema/graph.ts";
import type { WriteKind } from "../../store/batching.ts";
import type { Session } from "../context/session.ts";
import type { Tally } from "../read/tally.ts";
import type { Descent } from "./destroy.ts";
import type { Increments } from "./increments.ts";
import type { Checked, Data } from "./input.ts";
import type { Precondition } from "./versions.ts";

export type LinkMode = "replace" | "add" | "remove";

/** One row's part of a job. */
export interface Write {
  /** The record to update or delete, as the caller spelt its id. */
  readonly id?: string;
  readonly input?: Input;
  readonly expected?: Precondition;
  /** For a create: the record in whose relationship it is made. */
  readonly parent?: { readonly link: Relationship; readonly id: string };
  /** For an update whose input is one to-many: its members are added or removed, and do not replace the others. */
  readonly mode?: "add" | "remove";
}

/** Rows that have been found, locked and authorised, and get the same change as one operation. */
export interface RowSet {
  readonly rows: readonly Row[];
  /** For an update, with its targets checked. */
  readonly change?: Pick<Checked, "data" | "increments">;
}

/** A record that was written, with what was selected of it. */
export interface Written {
  readonly id: string;
  readonly item?: Loaded;
}

/** Writes of one kind and type. They have the effect of being made one after another, and all stand or none. */
export interface Job<Answer> {
  readonly kind: WriteKind;
  readonly resource: Resource;
  readonly writes: readonly Write[] | RowSet;
  readonly selection?: Selection;
  readonly tally?: Tally;
  /** How far a delete has come through keys that destroy. */
  readonly descent?: Descent;
  /** Makes the answer before the commit, so that a write that cannot be answered has changed nothing. */
  answer(written: readonly Written[]): Answer;
  /** The error to throw when the write at this position has failed. */
  blame?(position: number, error: unknown): unknown;
}

/** The pipeline, for the stages whose work is further writes. */
export type RunJob = <Answer>(session: Session, job: Job<Answer>) => Promise<Answer>;

/** A write on its way through the stages. */
export interface Draft {
  /** As stores hold it. Absent until a new row has one, and where no row can have the one that was given. */
  id?: string;
  readonly write: Write;
  /** What the caller sent, and the fields that it names. */
  sent: Data;
  readonly fields: readonly Field[];
  readonly increments?: Increments;
  /** An update's faults are reported only once the caller is known to have a right to the record. */
  readonly faults: readonly ErrorObject[];
  /** What is written: `sent`, with defaults and with what hooks have made of it. */
  data: Data;
  /** For a create: the rows on which its fields may be written. */
  readonly writable?: Filter;
  /** For a create: it passes its rule if it is written with these keys as they were sent, since Load has locked their targets. */
  passesBy?: readonly BelongsTo[];
  previous?: Row;
  /** The row as it is stored, if that is known. */
  stored?: Row;
  /** Whether that row passes the write's rule, and the caller's rule for reading, if that is known. */
  passes?: boolean;
  isReadable?: boolean;
  /** What a handler answered with. */
  returned?: Row;
  /** A handler has called `next`. */
  wasPassedOn?: boolean;
}

export const isRowSet = (writes: Job<unknown>["writes"]): writes is RowSet => !Array.isArray(writes);

export const idsOf = (drafts: readonly { id?: string }[]): string[] => drafts.map((draft) => draft.id as string);
