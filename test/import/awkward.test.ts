import { beforeAll, describe, expect, setDefaultTimeout, test } from "bun:test";
import { SLOW } from "../support/shared.ts";
import { importProjects } from "./project.ts";

setDefaultTimeout(SLOW);
const project = importProjects()();

const HOSTILE = `"); throw 1; /* */ \`\${a}\` \\ \u2028throw 2; \u202e \u001b[2J`;
const quoted = JSON.stringify(HOSTILE.replace("\u001b", ""));
const ID = "id Int @id @default(autoincrement())";

/** Models on one line each, with semicolons between the fields. */
const models = (...lines: string[]) => lines.map((line) => line.replace(/(?<={) | (?=}$)|; /g, "\n")).join("\n");

const SCHEMA = `
datasource db {
  provider = "postgresql"
}
/// ${HOSTILE}
enum Class {
  constructor @map(${quoted})
  ünï
}
/// ${HOSTILE}
model Hostile {
  /// ${HOSTILE}
  id Int @id
  /// model Fake { ${HOSTILE}
  text String @default(${quoted}) @map(${quoted})
  kind Class @default(constructor)
  @@map(${quoted})
}
${models(
  `model Names { ${ID}; type String; nameType String; not Int; toString Int; first_name Int; firstName Int; größe Int; 名 Int; URL_PATH Int }`,
  ...["class_", "T", "Schema", "Atomic", "Operation", "Person", "People", "toString", "表"].map(
    (name) => `model ${name} { ${ID} }`,
  ),
  `model Login { ${ID}; hashedPassword String?; api_key String?; x String? @map("refresh_token"); totpSecret Bytes?; hashtag String; tokenCount Int; tokenType String; secretary String }`,
  "model Session { token String @id; visits Visit[] }",
  `model Visit { ${ID}; ref String; session Session @relation(fields: [ref], references: [token]) }`,
  `model Shape { ${ID}; area Unsupported("polygon"); blobs Bytes[]; a Int; b Int; @@unique([a, b]) }`,
  `model users { ${ID}; mail_mail_from_idTousers mail[] @relation("f"); mail_mail_to_idTousers mail[] @relation("t"); likes mail[] @relation("l"); saves mail[] @relation("s"); card Card?; fans Follow[] @relation("a"); idols Follow[] @relation("b") }`,
  `model mail { ${ID}; from_id Int; to_id Int; users_mail_from_idTousers users @relation("f", fields: [from_id], references: [id]); users_mail_to_idTousers users @relation("t", fields: [to_id], references: [id]); likers users[] @relation("l"); savers users[] @relation("s") }`,
  "model Card { ownerId Int @id; owner users @relation(fields: [ownerId], references: [id]); stamps Stamp[] }",
  `model Stamp { ${ID}; cardId Int; card Card @relation(fields: [cardId], references: [ownerId]) }`,
  'model Follow { idolId Int; fanId Int; idol users @relation("a", fields: [idolId], references: [id]); fan users @relation("b", fields: [fanId], references: [id]); @@id([idolId, fanId]) }',
)}`;

describe("an awkward schema", () => {
  let imported: any;
  let resources: any;
  const fieldsOf = (type: string) => [...resources.get(type).fields.keys()];

  beforeAll(async () => {
    await project.write("schema.prisma", SCHEMA);
    imported = await project.run("import");
    expect(imported).toMatchObject({ code: 0, errors: "" });
    resources = await project.resources();
  }, SLOW);

  test("type-checks", async () => {
    expect(await project.typeErrors()).toEqual([]);
  });

  test("has its names and comments kept as text", async () => {
    const { table, description, fields } = resources.get("hostile");
    const name = JSON.parse(quoted);
    expect([table, description]).toEqual([name, HOSTILE]);
    expect(fields.get("text")).toMatchObject({ column: name, default: name, description: `model Fake { ${HOSTILE}` });
    expect(fields.get("kind")).toMatchObject({ default: name, value: { values: [name, "ünï"] } });
    const text = await project.file("src/resources.ts").text();
    for (const character of "\u2028\u202e\u001b") expect(text).not.toContain(character);
  });

  test("gets usable names for reserved, clashing and foreign ones", () => {
    const columns = [...resources.get("name").fields.values()].map(({ name, column }) => `${name} ${column}`);
    expect(columns).toEqual([
      ...["nameType2 type", "nameType nameType", "nameNot not", "nameToString toString", "firstName first_name"],
      ...["firstName2 firstName", "grosse größe", "field 名", "urlPath URL_PATH"],
    ]);
    expect([...resources.keys()].slice(2, 11)).toEqual([
      ...[
        "class",
        "t",
        "schema",
        "atomicRecord",
        "operationRecord",
        "person",
        "peopleRecord",
        "toStringRecord",
        "record",
      ],
    ]);
  });

  test("loses its secrets, also where a key holds one, and nothing that only sounds like one", () => {
    expect(fieldsOf("login")).toEqual(["hashtag", "tokenCount", "tokenType", "secretary"]);
    expect([resources.has("session"), fieldsOf("visit")]).toEqual([false, []]);
    expect(imported.output).toContain("Session is left out: its key looks like a secret");
  });

  test("cannot create what needs a column that Prisma does not support", () => {
    expect([...resources.get("shape").operations]).not.toContain("create");
    for (const note of ["Shape.area is left", "Shape.blobs is left", "needs area"])
      expect(imported.output).toContain(note);
  });

  test("has several relations between two models paired, and introspection's names mended", () => {
    const pairs = resources.get("user").relationships.map(({ name, inverse }) => `${name} ${inverse.name}`);
    expect(pairs).toEqual([
      "mailByFrom from",
      "mailByTo to",
      "likes likers",
      "saves savers",
      "fans idols",
      "idols fans",
    ]);
    expect(resources.get("user").fields.get("fans")).toMatchObject({ table: "Follow", joinColumn: "idolId" });
  });

  test("keeps an id that is a foreign key plain where another key refers to it", () => {
    expect([fieldsOf("card"), resources.get("card").id.column]).toEqual([["stamps"], "ownerId"]);
    expect(imported.output).toContain("Card.owner is left out: its column is needed for the id");
  });
});
