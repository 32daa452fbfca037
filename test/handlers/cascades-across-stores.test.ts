import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { jsonapi, memoryStore, resource, schema } from "elysia-jsonapi";
import { openDatabase, storeKinds } from "../support/databases.ts";
import { http } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";

setDefaultTimeout(SLOW);

const company = (onDelete) =>
  schema(
    resource("org"),
    resource("team").belongsTo("org", "org", { onDelete: "cascade" }),
    resource("project").belongsTo("team", "team", { onDelete: "cascade" }),
    resource("file", { external: true })
      .belongsTo("project", "project", { optional: true, onDelete })
      .belongsTo("owner", "org", { optional: true, onDelete: "cascade" }),
    resource("share").belongsTo("file", "file", { onDelete: "cascade" }),
  );

describe.each(storeKinds)("a cascade in %s that ends at a key from another store", (kind) => {
  async function open(onDelete, owner: string | null = null) {
    const { store } = await openDatabase(kind, company(onDelete));
    const api = jsonapi(company(onDelete), { store, defaultAccess: "allow" }).store("file", memoryStore());
    const db: any = api.caller();
    const project = await db.project.create({ team: await db.team.create({ org: await db.org.create({}) }) });
    await db.share.create({ file: await db.file.create({ project, owner }) });
    const left = async () => {
      const types = ["org", "project", "file", "share"];
      const lists = await Promise.all(types.map((type) => db[type].list()));
      return types.filter((_, at) => lists[at].data.length > 0);
    };
    return { ...http(api), left };
  }

  test("is refused if that key restricts", async () => {
    const site = await open("restrict");
    expect((await site.delete("/orgs/1")).error).toMatchObject({ status: "409", code: "still_referenced" });
    expect(await site.left()).toEqual(["org", "project", "file", "share"]);
  });

  test("goes through if what restricts it is deleted too", async () => {
    const site = await open("restrict", "1");
    expect([(await site.delete("/orgs/1")).status, await site.left()]).toEqual([204, []]);
  });

  test("goes on there, and back again", async () => {
    const site = await open("cascade");
    expect([(await site.delete("/orgs/1")).status, await site.left()]).toEqual([204, []]);
  });

  test("clears that key", async () => {
    const site = await open("setNull");
    expect([(await site.delete("/orgs/1")).status, await site.left()]).toEqual([204, ["file", "share"]]);
    expect((await site.get("/files/1")).body.data.relationships.project.data).toBeNull();
  });
});
