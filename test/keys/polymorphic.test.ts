import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { storeKinds } from "../support/databases.ts";
import { json } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";
import { hidingSecrets, linked, openTracker, pointersOf, ref } from "./tracker.ts";

setDefaultTimeout(SLOW);

const labelled = (objects) => objects.map((each) => each && `${each.type} ${each.id}`);

const forms = [
  { type: "comment", name: "subject", attributes: { text: "New" } },
  { type: "like", name: "liked", attributes: { by: "bob" } },
];

describe.each(storeKinds)("polymorphic keys, on %s", (kind) => {
  describe.each(forms)("$type.$name", ({ type, name, attributes }) => {
    const path = `/${type}s`;
    const first = `${path}?page[size]=4`;
    const linkage = ({ body }) => labelled(body.data.map((each) => each.relationships[name].data));

    test("has its linkage and its includes, nested in the types that have the next step", async () => {
      const { get } = await openTracker(kind);
      expect(linkage(await get(first))).toEqual(["issue 1", "project 1", "issue 2", "project 2"]);
      const { body } = await get(
        `${path}?filter[id]=1,2&include=${name}.labels&includeLimit[${name}.labels]=1&fields[project]=slug`,
      );
      expect(labelled(body.included)).toEqual(["issue 1", "label ui", "project 1"]);
      expect(body.included[2].attributes).toEqual({ slug: "web" });
      const one = await get(`${path}?filter[id]=1,2&include=${name}:project.org&withCount=${name}.comments`);
      expect(labelled(one.body.included)).toEqual(["issue 1", "project 1", "org 1"]);
      expect(one.body.included.map((each) => each.relationships.comments?.meta.count)).toEqual([1, 1, undefined]);
      expect((await get(`${path}?include=${name}.nothing`)).error.code).toBe("unknown_name");
      expect((await get(`${path}?include=${name}:isue`)).error.detail).toContain(`Did you mean "${name}:issue"`);
    });

    test("on its own route, a path that starts with a type is for that type alone", async () => {
      const { get } = await openTracker(kind);
      const query = "include=:issue.comments,:project.comments,:project.org&includeLimit[:project.comments]=0";
      const included = async (id) => labelled((await get(`${path}/${id}/${name}?${query}`)).body.included);
      expect([await included("1"), await included("2")]).toEqual([["comment 1"], ["org 1"]]);
      for (const wrong of [":project.labels", ":org.projects"])
        expect((await get(`${path}/1/${name}?include=${wrong}`)).error.code).toBe("unknown_name");
    });

    test("is filtered, sorted and counted from both sides", async () => {
      const { get, db } = await openTracker(kind);
      const ids = async (query) => (await get(`${first}&${query}`)).ids;
      expect(await ids(`filter[${name}:project]=1`)).toEqual(["2"]);
      expect(await ids(`filter[${name}:issue.title][ne]=Crash`)).toEqual(
        type === "like" ? ["2", "3", "4", "5"] : ["2", "3", "4"],
      );
      expect(await ids(`filter[${name}.secret]=true`)).toEqual(["3", "4"]);
      expect(await ids(`filter[${name}.slug]=web`)).toEqual(["2"]);
      expect(await ids(`filter=${json([{ name, op: "eq", val: null }])}`)).toEqual(type === "like" ? ["6"] : []);
      expect(await ids(`sort=${name}:project.slug,-id&filter[id][lt]=5`)).toEqual(["4", "2", "3", "1"]);
      for (const query of [`filter[${name}]=1`, `sort=${name}`])
        expect((await get(`${path}?${query}`)).error.detail).toContain(`"${name}:issue"`);
      const where = { [name]: { on: { issue: { secret: true }, project: { slug: "web" } } } };
      const { data } = await db[type].list({
        where,
        select: { [name]: { on: { issue: { select: { title: true } } } } },
      });
      expect(data.map((each) => each[name])).toEqual([ref("project", "1"), { ...ref("issue", "2"), title: "Leak" }]);
      expect((await get(`/projects?sort=${type}s.count,-id&filter[${type}s.id][ne]=9`)).ids).toEqual(["2", "1"]);
      expect((await get(`/issues/1/${type}s`)).ids).toEqual(["1"]);
    });

    test("is written on every route, always to one record", async () => {
      const { post, patch, get, atomic, db } = await openTracker(kind);
      const target = async (id) => labelled([(await get(`${path}/${id}/relationships/${name}`)).body.data])[0];
      const made = await post(path, linked(type, undefined, { [name]: ref("project", "3") }, attributes));
      const { id } = made.body.data;
      expect(made.body.data.relationships[name].data).toEqual(ref("project", "3"));
      await patch(`${path}/${id}`, linked(type, id, { [name]: ref("issue", "3") }));
      expect([await target(id), (await get(`/projects/3/${type}s`)).ids]).toEqual(["issue 3", []]);
      await patch(`${path}/${id}/relationships/${name}`, { data: ref("project", "2") });
      expect((await get(`${path}/${id}/${name}?include=org,labels`)).body.data.attributes.slug).toBe("ops");
      await post(`/issues/1/relationships/${type}s`, { data: [ref(type, id)] });
      expect([await target(id), (await db[type].related(id, name, { on: { issue: true } })).title]).toEqual([
        "issue 1",
        "Crash",
      ]);
      expect(await target((await post(`/projects/3/${type}s`, { data: { type, attributes } })).body.data.id)).toBe(
        "project 3",
      );
      const { body } = await atomic([
        {
          op: "add",
          data: { ...linked("project", undefined, { org: ref("org", "1") }, { slug: "new" }).data, lid: "p" },
        },
        { op: "add", ...linked(type, undefined, { [name]: { type: "project", lid: "p" } }, attributes) },
      ]);
      expect(body["atomic:results"][1].data.relationships[name].data).toEqual(ref("project", "4"));
    });

    test("refuses a wrong type, a missing target and a reference without its type", async () => {
      const { post, db } = await openTracker(kind);
      const create = (target) => post(path, linked(type, undefined, { [name]: target }, attributes));
      expect((await create(ref("org", "1"))).error).toMatchObject({
        status: "409",
        detail: expect.stringContaining('"issue" or "project"'),
      });
      expect((await create(ref("issue", "9"))).error).toMatchObject({
        status: "404",
        source: { pointer: `/data/relationships/${name}/data` },
      });
      expect(pointersOf(await create([ref("issue", "1")]))).toEqual([422, name]);
      await expect(db[type].create({ ...attributes, [name]: "1" })).rejects.toMatchObject({ code: "invalid_value" });
      await expect(db[type].create({ ...attributes, [`${name}:issue`]: "1" })).rejects.toMatchObject({
        code: "unknown_field",
      });
    });

    test("tells neither the id nor the type of a hidden target", async () => {
      const { get, post } = await openTracker(kind, hidingSecrets);
      expect(linkage(await get(first))).toEqual([undefined, undefined, undefined, undefined]);
      expect(linkage(await get(`${first}&include=${name}`))).toEqual(["issue 1", "project 1", null, null]);
      for (const id of ["3", "4"])
        for (const route of [name, `relationships/${name}`])
          expect((await get(`${path}/${id}/${route}`)).body.data).toBeNull();
      expect((await get(`${first}&filter[${name}][isnull]=true&filter[id][lt]=5`)).ids).toEqual(["3", "4"]);
      expect((await post(path, linked(type, undefined, { [name]: ref("issue", "2") }, attributes))).status).toBe(404);
    });

    test("obeys rules on it and through it, and a closed type leaves the others open", async () => {
      const onOpenIssue = { [name]: { on: { issue: { secret: false } } } };
      const { get, post, patch } = await openTracker(kind, (api) =>
        api
          .policy(type, { write: onOpenIssue, fields: { [name]: { read: { id: { ne: "3" } } } } })
          .policy("project", { read: false }),
      );
      const { body } = await get(`${first}&include=${name}`);
      expect(body.data.map(({ relationships }) => relationships?.[name]?.data)).toEqual([
        ref("issue", "1"),
        null,
        undefined,
        null,
      ]);
      expect((await get(`/issues/2/${type}s`)).ids).toEqual([]);
      const create = (id) => post(path, linked(type, undefined, { [name]: ref("issue", id) }, attributes));
      const made = await create("3");
      const move = await patch(`${path}/${made.body.data.id}/relationships/${name}`, { data: ref("issue", "2") });
      expect([made.status, (await create("2")).status, move.status]).toEqual([201, 403, 403]);
    });

    test("is an identifier to hooks, which may change it", async () => {
      const seen: unknown[] = [];
      const { patch } = await openTracker(kind, (api) =>
        api
          .before(type, "update", ({ data, previous }) => {
            seen.push(structuredClone(data), previous[name]);
            data[name].id = "3";
          })
          .handle(type, "update", ({ data, next }) => next({ ...data }))
          .after(type, "update", ({ record }) => void seen.push(record[name]))
          .after(
            type,
            "link",
            ({ relationship, type, added, removed }) => void seen.push([relationship, type, added, removed]),
          ),
      );
      await patch(`${path}/1`, linked(type, "1", { [name]: ref("project", "1") }));
      expect(seen).toEqual([
        { [name]: ref("project", "1") },
        ref("issue", "1"),
        [name, "issue", [], ["1"]],
        [name, "project", ["3"], []],
        ref("project", "3"),
      ]);
    });

    test("costs an include one statement for each type at most", async () => {
      const texts: string[] = [];
      const { get } = await openTracker(kind, (api) => api.onEvent(({ text }) => text && texts.push(text)), {
        paging: { count: false },
      });
      expect((await get(`${first}&include=${name}`)).body.included).toHaveLength(4);
      expect(texts.length).toBeLessThanOrEqual(3);
    });
  });

  test("a required one is never left empty, and an immutable one never changes", async () => {
    const { post, patch, request } = await openTracker(kind);
    expect((await post("/comments", { data: { type: "comment", attributes: { text: "" } } })).error.code).toBe(
      "missing_field",
    );
    expect(pointersOf(await patch("/comments/1", linked("comment", "1", { subject: null })))).toEqual([409, "subject"]);
    expect(
      (await request("DELETE", "/issues/1/relationships/comments", { data: [ref("comment", "1")] })).error.code,
    ).toBe("required_relationship");
    const cover = (target) => post("/covers", linked("cover", undefined, { of: target }));
    expect([(await cover(ref("issue", "1"))).status, (await cover(ref("label", "1"))).status]).toEqual([201, 201]);
    expect(pointersOf(await cover(ref("label", "1")))).toEqual([409, "of"]);
    expect(pointersOf(await patch("/covers/1", linked("cover", "1", { of: ref("label", "ui") })))).toEqual([422, "of"]);
  });

  test("deleting a target cascades, clears or restricts, for its own type alone", async () => {
    const { request, db } = await openTracker(kind);
    await db.cover.create({ of: ref("label", "1") });
    expect([(await request("DELETE", "/labels/1")).status, (await request("DELETE", "/issues/1")).status]).toEqual([
      409, 204,
    ]);
    expect((await db.comment.list()).data.map(({ id }) => id)).toEqual(["2", "3", "4"]);
    await db.issue.create({ id: "1", org: "1", project: "1", title: "Again" });
    const { data } = await db.like.list({ select: { liked: true } });
    expect(labelled(data.map(({ liked }) => liked))).toEqual([
      null,
      "project 1",
      "issue 2",
      "project 2",
      "label 1",
      null,
    ]);
  });

  test("is part of a unique key, and of an upsert on it", async () => {
    const { post, db } = await openTracker(kind);
    expect(
      pointersOf(await post("/likes", linked("like", undefined, { liked: ref("label", "1") }, { by: "ada" }))),
    ).toEqual([409, "liked", "by"]);
    const upsert = (liked) => db.like.upsert({ liked, by: "ada", stars: 5 }, { on: ["liked", "by"] });
    expect([(await upsert(ref("project", "1"))).id, (await upsert(ref("label", "1"))).id]).toEqual(["2", "5"]);
    expect((await db.like.list({ where: { stars: 5 } })).data).toHaveLength(2);
  });
});
