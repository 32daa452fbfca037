import { describe, expect, test } from "bun:test";
import { jsonapi, memoryStore, resource, SchemaError, schema, t } from "elysia-jsonapi";
import {
  type Has,
  type IdField,
  joinId,
  type Resource,
  type Store,
  type StoredField,
  splitId,
  Unavailable,
  violations,
} from "elysia-jsonapi/store";
import { contractSchema, type StoreContractOptions, testStoreContract } from "elysia-jsonapi/testing";
import { one, serve } from "../http.ts";
import { press } from "../resources.ts";
import { openApi } from "../stores.ts";
import { ownStore, ownStoreWithSave } from "./own-store.ts";

describe("a third party's store", () => testStoreContract({ test, open: ownStore }));
describe("a third party's store with save", () => testStoreContract({ test, open: async () => ownStoreWithSave() }));

/** The names of the requirements, which a program may have in `skip`. */
const requirements = [
  "every kind of value comes back exactly",
  "negation is the exact complement, nulls included",
  "values compare by their kind, not as text",
  "two fields compare with each other",
  "wildcards are text outside the like family",
  "case folds beyond ASCII, and accents stay",
  "JSON and arrays are searched by containment",
  "a filter through a to-many finds each parent once",
  "nulls sort last ascending and first descending, and ids break ties",
  "pages by offset and by cursor cover the list once",
  "includes are filtered, sorted, limited and counted for each parent",
  "integer ids count up, pass an id that was given, and are not used again",
  "an update changes the given rows and columns alone",
  "a value that was read is not the stored one",
  "a unique violation names the field",
  "a key must have a target",
  "deleting restricts, cascades and sets null as declared",
  "links are a set, the same from both sides, and go with either record",
  "no list of ids is too long",
  "a transaction sees its own writes, and keeps all of them or none",
  "a savepoint undoes its own writes alone, after a violation too",
  "others neither see an open transaction nor are rolled back with it",
  "transactions that start together all take effect",
];

test("each requirement of the contract can be skipped by its name", () => {
  const skipped: string[] = [];
  const options: StoreContractOptions = {
    test: Object.assign(() => {}, { skip: (name: string) => skipped.push(name) }),
    open: memoryStore,
    skip: Object.fromEntries(requirements.map((name) => [name, "A reason."])),
  };
  testStoreContract(options);
  for (const name of requirements) expect(skipped).toContainEqual(expect.stringContaining(name));
  expect([...contractSchema.resources.keys()]).toEqual(
    expect.arrayContaining(["shelf", "sign", "book", "loan", "label"]),
  );
});

test("a store is told its resources, with their names in storage", () => {
  const attached = new Map<string, Resource>();
  const attach = (resources: readonly Resource[]) => {
    for (const each of resources) attached.set(each.type, each);
  };
  openApi(Object.assign(ownStore(), { attach })).plugin();
  const writer = attached.get("writer") as Resource;
  const id: IdField = writer.id;
  const columns: readonly StoredField[] = writer.columns;
  expect([writer.table, id.column, id.value.kind]).toEqual(["press_writers", "writer_id", "integerId"]);
  expect(columns.map(({ column }) => column)).toEqual(["name", "e_mail", "password", "homeTown", "mentor_key"]);
  expect((writer.fields.get("notes") as Has).inverse.column).toBe("owner_key");
  expect(attached.get("article")?.version?.name).toBe("version");
});

test("a composite id is joined and split", () => {
  const pairs = schema(resource("pair").attr("word", t.String()).attr("day", t.Date()).id(["word", "day"]));
  const parts = pairs.resources.get("pair")?.id.value.parts ?? [];
  const values = ["a_b,c~", new Date("2024-03-01")];
  expect(joinId(parts, values)).toBe("a~1b~2c~0_2024-03-01");
  expect(splitId(parts, "a~1b~2c~0_2024-03-01")).toEqual(values);
  expect(splitId(parts, "a_b_c")).toBeUndefined();
});

test("what a store throws is the answer, and a contended transaction is run again", async () => {
  const tag = press.resources.get("tag") as Resource;
  async function createDespite(...errors: Error[]) {
    const inner = ownStore();
    const failing = (store: Store): Store =>
      Object.assign(Object.create(store), {
        create: (...args: Parameters<Store["create"]>) =>
          errors.length > 0 ? Promise.reject(errors.shift()) : store.create(...args),
        transaction: <T>(work: (store: Store) => Promise<T>) => store.transaction((each) => work(failing(each))),
      });
    const api = jsonapi(press, { store: failing(inner), defaultAccess: "allow", logError: () => {} });
    return serve(api)("POST /tags", one("tag", "new"));
  }
  expect((await createDespite(violations.unique(tag, tag.id))).outcome).toBe("409 unique_violation");
  expect([violations.referenced(tag).code, violations.missingTarget(tag).code]).toEqual([
    "still_referenced",
    "related_not_found",
  ]);
  const down = await createDespite(new Unavailable({ cause: new Error("Down") }));
  expect([down.outcome, down.headers.has("retry-after")]).toEqual(["503 unavailable", true]);
  expect((await createDespite(new Unavailable({ contended: true }))).outcome).toBe("201");
  expect(() => jsonapi(press, { defaultAccess: "allow" }).plugin()).toThrow(SchemaError);
});
