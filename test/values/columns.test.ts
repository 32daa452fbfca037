import { beforeAll, describe, expect, test } from "bun:test";
import { resource, schema, t } from "elysia-jsonapi";
import { sqlKinds } from "../support/databases.ts";
import { json } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";
import { columns } from "./columns.ts";
import { postgresTypes, serveTables, walk } from "./tables.ts";

const ways = sqlKinds.flatMap((provider) => [
  [provider, "", false] as const,
  ...(provider === "mysql" ? [] : [[provider, " through Prisma", true] as const]),
]);

describe.each(ways)("on %s%s", (provider, _, logged) => {
  // Each value is there twice, and the ids run against the order, so that a cursor has ties to break.
  const tables = columns[provider].map((column, at) => {
    const all = [...column.samples, ["NULL", null] as const].flatMap((sample) => [sample, sample]);
    const rows = all.map(([sql, shown, filter], index) => ({ id: String(all.length - index), sql, shown, filter }));
    return { ...column, name: `c${at}`, rows };
  });
  let served: Awaited<ReturnType<typeof serveTables>>;

  beforeAll(async () => {
    const resources = tables.map(({ name, schema: declared, options }) =>
      resource(name, { table: name, path: name })
        .attr("v", t.Nullable(declared), options)
        .attr("note", t.Nullable(t.String())),
    );
    const script = tables.map(
      ({ name, type, rows }) => `CREATE TABLE ${name} (id INTEGER PRIMARY KEY, v ${type}, note VARCHAR(9));
        INSERT INTO ${name} (id, v) VALUES ${rows.map(({ id, sql }) => `(${id}, ${sql})`)};`,
    );
    const types = provider === "postgresql" ? postgresTypes : "";
    served = await serveTables(provider, (schema as any)(...resources), types + script.join("\n"), { logged });
  }, SLOW);

  describe.each(tables.map((table) => [table.type, table] as const))("a column of %s", (_type, { name, rows }) => {
    const list = (query: string) => served.get(`/${name}?page[size]=100&${query}`);
    const where = (op: string, val: unknown) => list(`filter=${json([{ name: "v", op, val }])}`);
    const shownBy = (id: string) => rows.find((row) => row.id === id)?.shown;

    test("is read as it is", async () => {
      const { body } = await list("sort=-id");
      expect(body.data.map(({ attributes }) => attributes.v)).toEqual(rows.map(({ shown }) => shown));
    });

    test("is sorted by, and paged by cursor from both ends", async () => {
      const folded = (value: unknown) =>
        typeof value === "string"
          ? value
              .toLowerCase()
              .normalize("NFD")
              .replace(/\p{M}| +$/gu, "")
          : value;
      for (const sort of ["v", "-v"]) {
        const { ids } = await list(`sort=${sort}`);
        const expected = rows.map(({ shown }) => folded(shown));
        expect(ids.map((id) => folded(shownBy(id)))).toEqual(sort === "v" ? expected : expected.toReversed());
        expect(await walk(served.get, `/${name}?sort=${sort}`, "after")).toEqual(ids);
        expect(await walk(served.get, `/${name}?sort=${sort}`, "before")).toEqual(ids);
      }
    });

    test("is filtered by what it shows, or the filter is refused", async () => {
      for (const { id, shown, filter } of rows.filter((row, at) => at % 2 && row.shown !== null)) {
        if (filter === "refused") expect((await where("eq", shown)).error.detail).toContain(`${name}.v must be`);
        if (filter) continue;
        const found = {};
        for (const op of ["eq", "ne", "le", "ge", "lt", "gt"]) {
          const { ids, error } = await where(op, shown);
          if (!error?.detail.includes("does not apply")) found[op] = error ?? ids.includes(id);
        }
        expect([shown, { eq: true, ne: false, le: true, ge: true, lt: false, gt: false }]).toMatchObject([
          shown,
          found,
        ]);
        expect((await where("in", [shown, shown])).ids).toEqual((await where("eq", shown)).ids);
      }
    });

    test("comes through a write of its row", async () => {
      for (const { id, shown } of rows.filter((_row, at) => at % 2)) {
        const { body } = await served.patch(`/${name}/${id}`, {
          data: { type: name, id, attributes: { note: "seen" } },
        });
        expect(body.data?.attributes ?? body).toEqual({ v: shown, note: "seen" });
      }
    });
  });
});
