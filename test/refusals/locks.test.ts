import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { http } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";
import { openCabinet, operationOf, setups, update } from "./cabinet.ts";
import { trigger } from "./triggers.ts";

setDefaultTimeout(SLOW);

const noteIn = (folder: number) => ({
  data: { type: "note", relationships: { folder: { data: { type: "folder", id: String(folder) } } } },
});

describe.each(setups)("on %s through %s", (provider, driver) => {
  const grouped = "SELECT min(id) AS id, holder, folder FROM all_permits GROUP BY holder, folder";
  const renamed = "ALTER TABLE permits RENAME TO all_permits";
  const sources = {
    "a view with GROUP BY": `${renamed}; CREATE VIEW permits AS ${grouped}`,
    ...(provider === "postgresql" && {
      "a materialized view": `${renamed}; CREATE MATERIALIZED VIEW permits AS ${grouped}`,
      "a table that may only be selected from": "REVOKE INSERT, UPDATE, DELETE ON permits FROM current_user",
      "a table under row-level security": `ALTER TABLE permits ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
        CREATE POLICY reading ON permits FOR SELECT USING (true)`,
    }),
  };

  test.each(Object.entries(sources))("a write rule that reads %s is checked", async (_, source) => {
    await using site = await openCabinet(provider, driver, {
      script: `INSERT INTO permits (holder, folder) VALUES ('ada', 1), ('bob', 2);
        UPDATE notes SET folder = 2 WHERE id = 6; ${source}`,
    });
    const rule = { folder: { permits: { some: { holder: "ada" } } } };
    const ruled = site.api.policy("note", { create: rule, update: rule, delete: rule });
    for (const [at, api] of [ruled, ruled.before("note", "update", () => {})].entries()) {
      const { post, patch, atomic, delete: remove } = http(api);
      const statuses = async (folder: number, id: number) => [
        (await post("/notes", noteIn(folder))).status,
        (await patch(`/notes/${id}`, { data: { type: "note", id: String(id), attributes: { slot: 9 } } })).status,
        (await atomic([{ op: "add", ...noteIn(folder) }, operationOf(update(id, { slot: 8 }))])).status,
        (await remove(`/notes/${id}`)).status,
      ];
      expect(await statuses(1, at + 1)).toEqual([201, 200, 200, 204]);
      expect(await statuses(2, 6)).toEqual([403, 403, 403, 403]);
    }
  });

  async function count({ db }) {
    const { counter } = await db.folder.get("2");
    await db.folder.update("2", { counter: counter + 1 });
  }
  const counters = {
    "a before hook": (api) => api.before("note", "create", count),
    "an after hook": (api) => api.after("note", "create", count),
    "an action": (api) =>
      api.action("note", "file", { on: "collection" }, async ({ db }) => {
        await db.note.create({ folder: "2" });
        await count({ db });
      }),
    "a trigger": (api) => api,
  };

  test.each(Object.keys(counters))(
    "creates at once under a rule on the parent that %s updates all succeed",
    async (by) => {
      const body = "UPDATE folders SET counter = counter + 1 WHERE id = NEW.folder";
      const script = by === "a trigger" ? trigger(provider, "AFTER INSERT", body) : "";
      await using site = await openCabinet(provider, driver, { script });
      const { post } = http(counters[by](site.api.policy("note", { create: { folder: { owner: "ada" } } })));
      const create = async () => (await (by === "an action" ? post("/notes/file") : post("/notes", noteIn(2)))).status;
      for (const callers of [2, 50])
        expect(await Promise.all(Array.from({ length: callers }, create))).toEqual(
          Array(callers).fill(by === "an action" ? 204 : 201),
        );
      expect((await site.get("/folders/2")).body.data.attributes.counter).toBe(52);
    },
  );

  test.each(["without", "with"])(
    "batches that update the same rows in opposite orders succeed, %s a hook",
    async (hook) => {
      await using site = await openCabinet(provider, driver);
      const { atomic } = http(hook === "with" ? site.api.after("note", "update", () => Bun.sleep(5)) : site.api);
      const retitle = (ids: number[], title: string) => atomic(ids.map((id) => operationOf(update(id, { title }))));
      for (let round = 0; round < 3; round++) {
        const answers = await Promise.all([retitle([1, 2, 3, 4, 5, 6], "Up"), retitle([6, 5, 4, 3, 2, 1], "Down")]);
        expect(answers.map(({ status }) => status)).toEqual([200, 200]);
        expect(new Set((await site.notes()).map(({ title }) => title)).size).toBe(1);
      }
    },
  );
});
