import { describe, expect, test } from "bun:test";
import { ADA_PROFILE, openBlog } from "../support/blog.ts";
import { storeKinds } from "../support/databases.ts";
import { SLOW } from "../support/shared.ts";
import { creating, expectRefusal, identified, newUser, none, refusals } from "./write-requests.ts";

const noteWith = (text) => JSON.stringify(creating("note", { text }));
const TEXT = "Água 😀";
const utf16 = (text) => Buffer.from(text, "utf16le");

describe("the encoding of a body", () => {
  test.each([
    ["UTF-8", Buffer.from(noteWith(TEXT))],
    ["UTF-8 with a mark", Buffer.from(`\ufeff${noteWith(TEXT)}`)],
    ["little-endian UTF-16 with a mark", utf16(`\ufeff${noteWith(TEXT)}\r\n`)],
    ["big-endian UTF-16 with a mark", utf16(`\ufeff${noteWith(TEXT)}`).swap16()],
    [
      "UTF-8 that arrives a byte at a time",
      new ReadableStream({
        start(controller) {
          for (const byte of Buffer.from(noteWith(TEXT))) controller.enqueue(Uint8Array.of(byte));
          controller.close();
        },
      }),
    ],
  ])("may be %s", async (_, bytes) => {
    const { status, body } = await (await openBlog("memory")).post("/notes", bytes);
    expect([status, body.data.attributes.text]).toEqual([201, TEXT]);
  });

  const refused = refusals("memory");
  test.each([
    ["Latin-1", Buffer.from(noteWith("Água"), "latin1"), "UTF-8"],
    ["an overlong sequence", Buffer.from(noteWith("\xc0\xaf"), "latin1"), "UTF-8"],
    ["UTF-16 without a mark", utf16(noteWith("x")), "UTF-16"],
    ["UTF-16 with a byte missing", utf16(`\ufeff${noteWith("x")} `).subarray(0, -1), "UTF-16"],
    ["UTF-32", Buffer.from(Uint32Array.from(`\ufeff${noteWith("x")}`, (each) => each.charCodeAt(0)).buffer), "UTF-32"],
  ])("may not be %s", async (_, bytes, named) => {
    expect((await refused("POST /notes", bytes, "400 invalid_encoding")).error.detail).toContain(named);
  });

  test("may not be compressed", () =>
    refused("POST /notes", Bun.gzipSync(noteWith("x")), "415 unsupported_media_type Content-Encoding", {
      "content-encoding": "gzip",
    }));
});

describe.each(["POST /notes", "PATCH /users/1", "DELETE /posts/1/relationships/tags", "POST /operations"])(
  "the body of %s",
  (line) => {
    const refused = refusals("memory");
    test("must be JSON", async () => {
      for (const text of [
        "",
        " ",
        "{",
        '{"data":{},}',
        "{'data':1}",
        "{} {}",
        '{"a":NaN}',
        '{"a":"\n"}',
        "data=1",
        "😀",
      ])
        await refused(line, text, "400 malformed_json");
    });

    test("must be an object", async () => {
      for (const text of ["null", "[]", "1", '"data"', "true"]) await refused(line, text, "400 invalid_document");
    });

    test("may not nest without end", () => refused(line, "[".repeat(200_000), "400 limit_exceeded"));
  },
);

describe("the size of a body", () => {
  test("is counted in bytes, up to the limit exactly", async () => {
    const blog = await openBlog("memory", { limits: { bodyBytes: noteWith("xx").length } });
    const { error } = await expectRefusal(blog, "POST /notes", noteWith("xé"), "413 body_too_large");
    expect(error.meta).toEqual({ limit: "bodyBytes", maximum: noteWith("xx").length });
    expect((await blog.post("/notes", noteWith("é"))).status).toBe(201);
  });

  test(
    "is at most 5 MiB by default",
    async () => {
      const blog = await openBlog("memory");
      await expectRefusal(blog, "POST /notes", noteWith("x").padEnd(5 * 2 ** 20 + 1), "413 body_too_large");
      expect((await blog.post("/notes", noteWith("x").padEnd(5 * 2 ** 20))).status).toBe(201);
    },
    SLOW,
  );

  test.each([
    ["no length", {}, 12],
    ["a length that is too small", { "content-length": "10" }, 12],
    ["a length over the limit", { "content-length": "1000000" }, 1],
  ])("stops the reading of a stream with %s", async (_, headers, mostChunks) => {
    const blog = await openBlog("memory", { limits: { bodyBytes: 10_000 } });
    let chunks = 0;
    const stream = new ReadableStream({
      pull: (controller) => (++chunks > 1000 ? controller.close() : controller.enqueue(Buffer.alloc(1000, " "))),
    });
    await expectRefusal(blog, "POST /notes", stream, "413 body_too_large", headers);
    expect(chunks).toBeLessThanOrEqual(mostChunks);
  });
});

test("a body may nest 64 levels, not counting brackets in strings", async () => {
  const blog = await openBlog("memory");
  const nested = (depth) => (depth === 1 ? { text: `\\"${"[{".repeat(99)}\\` } : { next: nested(depth - 1) });
  // The document, its data and its attributes are three levels.
  const document = (depth) => identified("profile", ADA_PROFILE, { settings: nested(depth - 3) });
  const { error } = await expectRefusal(blog, `PATCH /profiles/${ADA_PROFILE}`, document(65), "400 limit_exceeded");
  expect(error.meta).toEqual({ limit: "jsonDepth", maximum: 64 });
  expect((await blog.patch(`/profiles/${ADA_PROFILE}`, document(64))).body.data.attributes.settings).toEqual(
    nested(61),
  );
});

describe.each(["__proto__", "constructor", "toString", "hasOwnProperty"])("%s is just an unknown name", (name) => {
  const refused = refusals("memory");
  test("for a field", async () => {
    await refused("POST /users", newUser({ [name]: { role: "admin" } }, { [name]: none }), [
      `422 unknown_field /data/attributes/${name}`,
      `422 unknown_field /data/relationships/${name}`,
    ]);
    expect({}).not.toHaveProperty("role");
  });

  test("for a type or a relationship", async () => {
    await refused("POST /users", creating(name), "409 type_mismatch /data/type");
    await refused(`PATCH /users/1/relationships/${name}`, none, "404 route_not_found");
    await refused(
      "POST /operations",
      { "atomic:operations": [{ op: "add", ...creating(name) }] },
      "404 route_not_found /atomic:operations/0/data/type",
    );
    await refused(
      "POST /operations",
      { "atomic:operations": [{ op: name }] },
      "400 invalid_document /atomic:operations/0/op",
    );
  });
});

test.each(storeKinds)(
  "__proto__ inside a JSON value is an ordinary key on %s",
  async (kind) => {
    const blog = await openBlog(kind);
    const text = '{"__proto__":{"admin":true}}';
    await blog.patch(`/profiles/${ADA_PROFILE}`, identified("profile", ADA_PROFILE, { settings: JSON.parse(text) }));
    expect(JSON.stringify((await blog.get(`/profiles/${ADA_PROFILE}`)).body.data.attributes.settings)).toBe(text);
    expect({}).not.toHaveProperty("admin");
  },
  SLOW,
);

test(
  "the errors for a body full of faults are not many times its size",
  async () => {
    const blog = await openBlog("memory");
    const document = identified("post", "1", { keywords: Array(50_000).fill(0) });
    const { status, body } = await blog.patch("/posts/1", document);
    expect(status).toBe(422);
    expect(JSON.stringify(body).length).toBeLessThan(JSON.stringify(document).length * 3);
  },
  SLOW,
);
