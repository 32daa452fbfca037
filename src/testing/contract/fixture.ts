import assert from "node:assert/strict";
import type { Database } from "../../query/typed/methods.ts";
import type { Model } from "../../query/typed/model.ts";
import type { Resource } from "../../schema/graph.ts";
import { resource } from "../../schema/resource.ts";
import { schema } from "../../schema/schema.ts";
import { t } from "../../schema/t.ts";
import type { Store } from "../../store/store.ts";

const shelf = resource("shelf")
  .attr("name", t.String(), { unique: true })
  .hasMany("books", "book")
  .hasOne("sign", "sign");

const sign = resource("sign").id("uuid").attr("text", t.String()).belongsTo("shelf", "shelf", { onDelete: "cascade" });

const book = resource("book", { table: "contract books" })
  .id("integer", { column: "book id" })
  .attr("title", t.Nullable(t.String()), { column: "order" })
  .attr("subtitle", t.Nullable(t.String()))
  .attr("pages", t.Nullable(t.Integer()))
  .attr("weight", t.Nullable(t.Number()))
  .attr("lent", t.Nullable(t.Boolean()))
  .attr("state", t.Nullable(t.Enum(["new", "good", "worn"])))
  .attr("addedAt", t.Nullable(t.DateTime()))
  .attr("printedOn", t.Nullable(t.Date()))
  .attr("barcode", t.Nullable(t.BigInt()))
  .attr("price", t.Nullable(t.Decimal({ precision: 15, scale: 2 })))
  .attr("key", t.Nullable(t.Uuid()))
  .attr("details", t.Nullable(t.Json()))
  .attr("topics", t.Nullable(t.Array(t.String())))
  .belongsTo("shelf", "shelf", { optional: true })
  .belongsTo("prequel", "book", { optional: true })
  .hasMany("sequels", "book")
  .hasMany("loans", "loan")
  .manyToMany("labels", "label");

const loan = resource("loan").attr("days", t.Integer()).belongsTo("book", "book");

const label = resource("label").id("string").attr("rank", t.Nullable(t.Integer())).manyToMany("books", "book");

/** The resources that the store contract uses. A store under test must be able to hold them. */
export const contractSchema = schema(shelf, sign, book, loan, label);

export type ContractDb = Database<Model<(typeof contractSchema)["~graph"], "server", never>>;

/** One requirement. `store` is empty, and `db` is an API over it. */
export type Requirement = (given: { store: Store; db: ContractDb }) => Promise<void>;

export const resourceOf = (type: string): Resource => contractSchema.resources.get(type) as Resource;

export const idsOf = ({ data }: { data: readonly { id: string }[] }): string[] => data.map((record) => record.id);

export const refusedWith = (code: string, work: Promise<unknown>): Promise<void> => assert.rejects(work, { code });
