import { describe, expect, test } from "bun:test";
import { jsonapi, memoryStore, resource, schema, t } from "elysia-jsonapi";
import { faultsOf, linked } from "../http/write-requests.ts";
import { http } from "../support/http.ts";
import { sharedFile } from "../support/shared.ts";

const folder = sharedFile("jsonapi/tests/request");
const files = folder ? [...new Bun.Glob("**/*.json").scanSync(folder)].sort() : [];

const articles = schema(
  resource("article")
    .id("string", { clientGenerated: true, generate: () => crypto.randomUUID() })
    .attr("title", t.Nullable(t.String()))
    .belongsTo("toOne", "status", { optional: true })
    .manyToMany("toMany", "tag"),
  resource("status").id("string"),
  resource("tag").id("string"),
);

/** Every identifier in a document, wherever it stands. */
const identifiersIn = (value) =>
  value && typeof value === "object"
    ? [...(value.type && value.id ? [value] : []), ...Object.values(value).flatMap(identifiersIn)]
    : [];

/** Sends a document to the route that its folder names, after making the records that it mentions. */
async function send(file, document) {
  const api = jsonapi(articles, { store: memoryStore(), defaultAccess: "allow" });
  const db = api.caller();
  const { id } = await db.article.create({ id: file.startsWith("resource/update") ? document.data.id : undefined });
  for (const each of identifiersIn(document.data))
    if (each.type !== "article") await db[each.type].create({ id: each.id });
  const server = http(api);
  const contents = async () => (await server.get("/articles?include=toOne,toMany")).body;
  const before = await contents();
  const relationship = Array.isArray(document.data) ? "toMany" : "toOne";
  const answer = file.startsWith("resource/create")
    ? await server.post("/articles", document)
    : await server.patch(
        `/articles/${id}${file.startsWith("relationship/") ? `/relationships/${relationship}` : ""}`,
        document,
      );
  return { server, answer, id: answer.body?.data?.id ?? id, before, after: await contents() };
}

describe.skipIf(!folder)("the official request documents", () => {
  const [valid, invalid] = ["/valid/", "/invalid/"].map((name) => files.filter((file) => file.includes(name))) as [
    string[],
    string[],
  ];

  test("are each either valid or invalid", () => {
    expect(Math.min(valid.length, invalid.length)).toBeGreaterThan(0);
    expect([...valid, ...invalid].sort()).toEqual(files);
  });

  for (const file of valid) {
    test(`${file} is carried out`, async () => {
      const document = await Bun.file(`${folder}/${file}`).json();
      const { server, answer, id } = await send(file, document);
      const isLinkage = file.startsWith("relationship/");
      expect(faultsOf(answer)).toEqual([isLinkage ? "204" : file.includes("/create/") ? "201" : "200"]);
      const sent = isLinkage ? { relationships: { toMany: document } } : document.data;
      const { data } = (await server.get(`/articles/${sent.id ?? id}`)).body;
      expect(data.attributes).toEqual({ title: null, ...sent.attributes });
      expect(await linked(server, data.links.self, "toOne")).toBe(sent.relationships?.toOne?.data.id ?? null);
      expect(await linked(server, data.links.self, "toMany")).toEqual(
        sent.relationships?.toMany?.data.map((each) => each.id).sort() ?? [],
      );
    });
  }

  for (const file of invalid) {
    test(`${file} is refused where it says that it is wrong`, async () => {
      const document = await Bun.file(`${folder}/${file}`).json();
      const { answer, before, after } = await send(file, document);
      // The documents write the root as "/", which as a JSON pointer is "".
      const pointer = document.meta["errors-present-in-document"][0].source.pointer.replace(/^\/$/, "");
      // A name that no field may have is refused as an unknown one, and pointed at itself.
      const names = pointer === "/data/relationships" && Object.keys(document.data.relationships);
      expect(faultsOf(answer)).toEqual([
        names ? `422 unknown_field ${pointer}/${names[0]}` : `400 invalid_document ${pointer}`.trim(),
      ]);
      expect(after).toEqual(before);
    });
  }
});
