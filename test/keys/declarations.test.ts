import { describe, expect, test } from "bun:test";
import { jsonapi, resource, SchemaError, schema, t } from "elysia-jsonapi";
import { type Provider, prismaSchema } from "elysia-jsonapi/prisma";
import { openDatabase, sqlKinds } from "../support/databases.ts";
import { SLOW } from "../support/shared.ts";
import { tracker } from "./tracker.ts";

const org: any = resource("org");
const project = resource("project")
  .attr("slug", t.String())
  .attr("code", t.Nullable(t.String()))
  .belongsTo("org", "org")
  .unique(["org", "id"]);
const volume = resource("volume").attr("series", t.String()).attr("number", t.Integer()).id(["series", "number"]);

/** Untyped, as in JavaScript: the compiler refuses many of these declarations too. */
const note: any = resource("note")
  .attr("text", t.String())
  .attr("rank", t.Nullable(t.Integer()))
  .attr("done", t.Boolean())
  .attr("deletedAt", t.Nullable(t.DateTime()))
  .attr("extra", t.Json())
  .computed("size", t.Integer(), ["text"], ({ text }) => text.length)
  .belongsTo("org", "org", { inverse: false });

/** The four resources above. `given` is another note, or other versions of any of them, by type. */
function schemaWith(given) {
  const others = "attr" in given ? { note: given } : given;
  return schema(...(Object.values({ org, project, volume, note, ...others }) as []));
}

const print = (given, provider: Provider = "postgresql") => prismaSchema(schemaWith(given), { provider });

function expectRefusal(start: () => unknown, message: string) {
  expect(start).toThrow(SchemaError);
  expect(start).toThrow(message);
}

const subject = (options?, types = ["org", "project"]) => note.belongsTo("subject", types, options);
const inProject = (options?) =>
  note.belongsTo("project", "project", { references: ["org", "id"], columns: ["orgId", "projectId"], ...options });
const textWhere = (where) => note.unique(["text"], { where });
const column = (value, nativeType) => note.attr("value", value, { nativeType });

describe.each<[string, [string, unknown][]]>([
  [
    "a unique key or an index",
    [
      ["note.unique([]) needs a list of one or more different fields", note.unique([])],
      ['note.unique("text") needs a list', note.unique("text")],
      ['note.index(["text","-text"]) needs a list of one or more different fields', note.index(["text", "-text"])],
      ['names "txet", which is no attribute or belongsTo of note. Did you mean "text"?', note.unique(["org", "txet"])],
      ['note.index(["-size"]) names "size", which is no attribute or belongsTo', note.index(["-size"])],
      ['names "projects", which is no attribute', { org: org.hasMany("projects", "project").index(["projects"]) }],
      ["note.extra holds JSON, which cannot be unique or indexed", note.unique(["org", "extra"])],
      ['"nmae" is not an option of note.index(["text"])', note.index(["text"], { nmae: "a" })],
      ['The name of note.index(["text"]) must be text', note.index(["text"], { name: "" })],
      ['The name of note.index(["text"]) must have at most 63 bytes', note.index(["text"], { name: "é".repeat(32) })],
      [
        'The name of note.index(["subject"]) must have at most 63 bytes',
        subject().index(["subject"], { name: "a".repeat(60) }),
      ],
      ["note has two indexes on org, text", note.index(["org", "text"]).index(["org", "-text"])],
      ["note has two unique keys on code", note.attr("code", t.String(), { unique: true }).unique(["code"])],
      [
        'org and note both have the index name "same"',
        { org: org.index(["-id"], { name: "same" }), note: note.index(["text"], { name: "same" }) },
      ],
      [
        'The option unique of note.slug is true or false, not ["org"]. For several fields, use .unique([…]).',
        note.attr("slug", t.String(), { unique: ["org"] }),
      ],
      [
        'The option index of note.slug is true or false, not ["org"]. For several fields, use .index([…]).',
        note.attr("slug", t.String(), { index: ["org"] }),
      ],
    ],
  ],
  [
    "a where",
    [
      ['The `where` of note.unique(["text"]) must be an object', textWhere("rank IS NULL")],
      ['names "deleted", which is no attribute or belongsTo of note. Did you mean', textWhere({ deleted: null })],
      ["tests note.done for null, which it never is", textWhere({ done: null })],
      ["tests note.org for null, which it never is", textWhere({ org: { ne: null } })],
      ['cannot compare note.rank with "1"', textWhere({ rank: "1" })],
      ['cannot compare note.rank with {"gt":1}', textWhere({ rank: { gt: 1 } })],
      ["cannot compare note.rank with undefined", textWhere({ rank: undefined })],
      ["cannot compare note.deletedAt with", textWhere({ deletedAt: new Date(0) })],
      ["can have { ne: 1 } only if note.rank is never null", textWhere({ rank: { ne: 1 } })],
      ["whether a key of one column is null, but not note.org", textWhere({ org: "1" })],
      ["but not note.subject", subject({ optional: true }).unique(["text"], { where: { subject: null } })],
      ["but not note.project", inProject({ optional: true }).unique(["text"], { where: { project: null } })],
    ],
  ],
  [
    "a key of several columns",
    [
      ['note.project references "ogr", which is no attribute or belongsTo', inProject({ references: ["ogr", "id"] })],
      [
        'note.project references org and slug, which are not a unique key of project. Add .unique(["org","slug"])',
        inProject({ references: ["org", "slug"] }),
      ],
      [
        "note.project references org and code, which are not a unique key",
        {
          project: project.unique(["org", "code"], { where: { code: { ne: null } } }),
          note: inProject({ references: ["org", "code"] }),
        },
      ],
      ["note.project needs `columns` with one name for each of orgId, id", inProject({ columns: ["projectId"] })],
      ["note.project needs `columns` with one name for each", inProject({ columns: ["orgId", "orgId"] })],
      ["note.volume needs `columns` with one name for each", note.belongsTo("volume", "volume", { column: "v" })],
      ["note.project takes either `column` or `columns`", inProject({ column: "projectId" })],
      ["note.project cannot share the column of the id", inProject({ columns: ["orgId", "id"] })],
      ["note.project cannot be made of note.extra", inProject({ columns: ["extra", "projectId"] })],
      [
        "note.project shares the column of note.text, which is of another type than project.org",
        inProject({ columns: ["text", "projectId"] }),
      ],
      [
        "note.project is optional, so it needs a column that it shares with no other field",
        inProject({ optional: true, columns: ["orgId", "rank"] }),
      ],
      ["note.parent is a part of what it refers to", note.belongsTo("parent", "note").id(["parent", "text"])],
      ["no join table can refer to it, as that of note.volumes would", note.manyToMany("volumes", "volume")],
    ],
  ],
  [
    "a polymorphic key",
    [
      ["note.subject needs one or more different target types", subject({}, [])],
      ["note.subject needs one or more different", subject({}, ["org", "org"])],
      ['note.subject points at "porject", which is not a resource', subject({}, ["org", "porject"])],
      ["note.things has several target types, which only a belongsTo", note.hasMany("things", ["org", "project"])],
      ["note.owner has a column for the type, so it needs a list", note.belongsTo("owner", "org", { typeColumn: "k" })],
      ["note.subject is polymorphic, so it refers to ids", subject({ references: "slug" })],
      ["note.subject takes either `columns`, one for each target type", subject({ columns: ["one"] })],
      ["note.subject takes either `columns`", subject({ column: "one" })],
      ["note.subject takes either", subject({ typeColumn: "kind", columns: ["a", "b"] })],
      ["or `typeColumn` with `column` and `typeNames`", subject({ typeNames: { org: "Org" } })],
      ["note.subject needs `columns` with one name for each", subject({ columns: ["a", "b"] }, ["org", "volume"])],
      ["note.subject must be optional to be set to null on delete", subject({ onDelete: "setNull" })],
      ['"drop" is not a value of onDelete, in note.subject', subject({ onDelete: "drop" })],
      [
        '"ogr" is not an option of the typeNames of note.subject',
        subject({ typeColumn: "kind", typeNames: { ogr: "Org" } }),
      ],
      ['note.subject cannot store project as "org"', subject({ typeColumn: "kind", typeNames: { project: "org" } })],
      ['note.subject and note.text both have the column "text"', subject({ typeColumn: "text" })],
      [
        'note.subject cannot keep both the type and the id in the column "kind"',
        subject({ typeColumn: "kind", column: "kind" }),
      ],
      ['the type and the id in the column "subjectId"', subject({ typeColumn: "subjectId" })],
      [
        "note.subject has one column for the id, and volume has a composite id",
        subject({ typeColumn: "kind" }, ["org", "volume"]),
      ],
    ],
  ],
  [
    "an order",
    [
      ['"ordered" is not an option of org.projects', { org: org.hasMany("projects", "project", { ordered: true }) }],
      ["The option ordered of note.links is true or false", note.manyToMany("links", "project", { ordered: "rank" })],
      [
        "note.links has an orderColumn, and is not `ordered`",
        note.manyToMany("links", "project", { through: { orderColumn: "rank" } }),
      ],
      [
        'the order of note.links and the order of project.notes both have the join column "position"',
        {
          note: note.manyToMany("links", "project", { ordered: true }),
          project: project.manyToMany("notes", "note", { ordered: true }),
        },
      ],
    ],
  ],
])("schema() refuses %s", (_, cases) => {
  test.each(cases)("%s", (message, given) => expectRefusal(() => schemaWith(given), message));
});

describe("prismaSchema() refuses", () => {
  test.each<[Provider, string, unknown]>([
    ["mysql", "note needs an index on text for only some of its rows", textWhere({ deletedAt: null })],
    ["mysql", "note needs an index on org and rank", note.index(["org", "-rank"], { where: { done: false } })],
    [
      "mysql",
      "note needs an index on subject for only some of its rows, and MySQL has no such index. Make all of that relationship's inverses hasOne",
      { org: org.hasOne("note", "note"), note: subject({ typeColumn: "kind" }) },
    ],
    ["sqlite", "note.project shares a column with another field", inProject({ optional: true, onDelete: "setNull" })],
    ["postgresql", 'note.value is "varchr(8)", which postgresql does not have', column(t.String(), "varchr(8)")],
    ["postgresql", 'note.value is "uuid", which postgresql does not have for such a field', column(t.String(), "uuid")],
    ["postgresql", 'note.id is "text", which postgresql does not have', note.id("integer", { nativeType: "text" })],
    ["mysql", 'note.value is "timestamptz", which mysql does not have', column(t.DateTime(), "timestamptz")],
    ["mysql", 'note.value is "varchar", but that type takes 1 number', column(t.String(), "varchar")],
    ["postgresql", 'note.value is "text(3)", but that type takes 0 numbers', column(t.String(), "text(3)")],
    ["postgresql", 'note.value is "numeric(9)", but that type takes 2', column(t.Decimal(), "numeric(9)")],
    ["sqlite", '"postgres" is not an option of the nativeType of note.value', column(t.String(), { postgres: "text" })],
    ["postgresql", "The nativeType of note.value is 80. Give the name of a type", column(t.String(), 80)],
    ["postgresql", "The nativeType of note.value is null", column(t.String(), null)],
  ])("for %s: %s", (provider, message, given) => expectRefusal(() => print(given, provider), message));
});

describe.each(sqlKinds.filter((kind) => kind !== "sqlite"))("the store on %s", (kind) => {
  const start = async (declared) => {
    const { store } = await openDatabase(kind, tracker);
    return () => jsonapi(schema(declared), { store, defaultAccess: "allow" }).plugin();
  };

  test(
    "refuses at start-up a type that its database lacks",
    async () => {
      const named = org.attr("name", t.String(), { nativeType: "integer" });
      expectRefusal(await start(named), `The nativeType of org.name is "integer", which ${kind} does not have`);
    },
    SLOW,
  );

  if (kind === "mysql")
    test.each(["unique", "index"])("refuses at start-up a where in %s()", async (method) => {
      const starting = await start(org.attr("name", t.String())[method](["name"], { where: { name: { ne: "" } } }));
      expectRefusal(starting, "MySQL has no such index");
      expect(starting).toThrow(/^org .* name /);
    });
});

describe("prismaSchema() prints", () => {
  const linesOf = (text: string) => text.split("\n").map((line) => line.trim().replace(/ +/g, " "));
  const toProject = "@relation(fields: [orgId, projectId], references: [orgId, id]";

  test.each<[string, unknown, string[]]>([
    ["a unique key", note.unique(["org", "text"]), ["@@unique([orgId, text])"]],
    [
      "an index with a direction and a name",
      note.index(["org", "-rank", "id"], { name: "by rank" }),
      ['@@index([orgId, rank(sort: Desc), id], map: "by rank")'],
    ],
    [
      "a where, with the preview feature that it needs",
      textWhere({ deletedAt: null, rank: { ne: null }, done: false, text: { ne: 'a "b"' } }),
      [
        'previewFeatures = ["partialIndexes"]',
        '@@unique([text], where: { deletedAt: null, rank: { not: null }, done: false, text: { not: "a \\"b\\"" } })',
      ],
    ],
    [
      "a hasOne whose key has a where as a list",
      { org: org.hasOne("project", "project"), project: project.unique(["org"], { where: { code: null } }) },
      ["project Project[]", "@@unique([orgId], where: { code: null })"],
    ],
    [
      "a key that shares a column",
      inProject({ onDelete: "cascade" }),
      [
        "projectId Int",
        `project Project ${toProject}, onDelete: Cascade, onUpdate: Restrict)`,
        "@@index([orgId, projectId])",
      ],
    ],
    [
      "an optional key that shares a column, which restricts",
      inProject({ optional: true }),
      ["projectId Int?", `project Project? ${toProject}, onDelete: NoAction, onUpdate: Restrict)`],
    ],
    [
      "a key to a composite id",
      note.belongsTo("volume", "volume", { optional: true }),
      [
        "volumeSeries String?",
        "volumeNumber Int?",
        "volume Volume? @relation(fields: [volumeSeries, volumeNumber], references: [series, number], onDelete: SetNull, onUpdate: Restrict)",
      ],
    ],
    [
      "a polymorphic key as a key and an index for each type",
      subject({ onDelete: "cascade" }).unique(["subject", "text"], { name: "once" }),
      [
        "subjectOrgId Int?",
        "subjectProjectId Int?",
        "subjectProject Project? @relation(fields: [subjectProjectId], references: [id], onDelete: Cascade)",
        '@@unique([subjectOrgId, text], name: "key0", map: "once_org")',
        '@@unique([subjectProjectId, text], name: "key1", map: "once_project")',
      ],
    ],
    [
      "the columns that a polymorphic key names",
      subject({ columns: ["o", "p"] }),
      ['subjectOrgId Int? @map("o")', 'subjectProjectId Int? @map("p")'],
    ],
    [
      "a type column",
      subject({ typeColumn: "kind" }),
      ['subjectType String @map("kind")', "subjectId Int", "@@index([subjectType, subjectId])"],
    ],
    [
      "the id beside a type column as text, where the targets' ids differ",
      { org: org.id("uuid"), note: subject({ typeColumn: "kind", column: "ref", optional: true }) },
      ['subjectType String? @map("kind")', 'subjectId String? @map("ref")'],
    ],
    [
      "a column for the order of each side",
      {
        note: note.manyToMany("links", "project", { ordered: true }),
        project: project.manyToMany("notes", "note", { ordered: true, through: { orderColumn: "rank" } }),
      },
      ["position Int @default(0)", 'position_ Int @default(0) @map("rank")'],
    ],
    [
      "an id's native type on each key that refers to it",
      { org: org.id("string", { nativeType: "char(12)" }), note: inProject({ columns: ["tenant", "projectId"] }) },
      ["id String @id @db.Char(12)", "orgId String @db.Char(12)", 'projectOrg String @map("tenant") @db.Char(12)'],
    ],
  ])("%s", (_, given, wanted) => {
    const lines = linesOf(print(given));
    expect(wanted.filter((line) => !lines.includes(line))).toEqual([]);
  });

  test("no index for a key that a declared one starts with, and no foreign key for a type column", () => {
    const [, model] = print(subject({ typeColumn: "kind" }).index(["org", "text"])).split("model Note");
    expect(model.match(/@@index.*|fields: \[.*?\]/g)).toEqual([
      "fields: [orgId]",
      "@@index([orgId, text])",
      "@@index([subjectType, subjectId])",
    ]);
  });

  test.each<[unknown, string, string, string, unknown]>([
    ["VARCHAR( 80 )", "String @db.VarChar(80)", "String @db.VarChar(80)", "String", t.String()],
    ["smallint", "Int @db.SmallInt", "Int @db.SmallInt", "Int", t.Integer()],
    ["decimal(9, 2)", "Decimal @db.Decimal(9, 2)", "Decimal @db.Decimal(9, 2)", "Decimal", t.Decimal()],
    [
      { postgresql: "timestamp(3) with time zone" },
      "DateTime @db.Timestamptz(3)",
      "DateTime",
      "DateTime",
      t.DateTime(),
    ],
    [{ postgresql: "real", mysql: "float" }, "Float @db.Real", "Float @db.Float", "Float", t.Number()],
    [{ mysql: "mediumtext" }, "String", "String @db.MediumText", "String", t.String()],
  ])("the native type %j for each database", (nativeType, postgresql, mysql, sqlite, value) => {
    for (const [provider, type] of Object.entries({ postgresql, mysql, sqlite }))
      expect(linesOf(print(column(value, nativeType), provider as Provider))).toContain(`value ${type}`);
  });
});
