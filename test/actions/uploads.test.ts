import { describe, expect, test } from "bun:test";
import { jsonapi, memoryStore, resource, schema, t } from "elysia-jsonapi";
import { createTestClient } from "elysia-jsonapi/testing";
import { http } from "../support/http.ts";
import { formOf, PNG, SVG } from "./files.ts";

const albums = schema(resource("album").attr("title", t.String()));

const png = (name = "a.png", type = "image/png") => new File([PNG], name, { type });

/** An API with one upload, at `/albums/add`, and what it has been given. */
function serve(rule = {}, options = {}, limits = {}) {
  const received = [];
  const api = jsonapi(albums, { store: memoryStore(), defaultAccess: "allow", limits }).action(
    "album",
    "add",
    { on: "collection", files: { photo: rule }, ...options },
    async ({ input, files: { photo } }) => {
      received.push({ ...input, ...(photo && { name: photo.name, type: photo.type, bytes: await photo.bytes() }) });
    },
  );
  const { post } = http(api);
  return { api, received, post, send: (fields) => post("/albums/add", formOf(fields)) };
}

const faults = ({ status, body }) => [status, ...body.errors.map(({ code, source }) => `${code} ${source?.pointer}`)];

const input = t.Object({ taken: t.Date(), stars: t.Integer({ default: 3 }), tags: t.Array(t.String()) });
const stored = { taken: new Date("2024-05-01"), stars: 3, tags: ["a", "b"], name: "água.png", type: "image/png" };

describe("a form", () => {
  test("brings a file's bytes and name, and input that is read by its schema", async () => {
    const { send, received } = serve({}, { input });
    expect((await send({ photo: png("água.png"), taken: "2024-05-01", tags: ["a", "b"] })).status).toBe(204);
    expect(received).toEqual([{ ...stored, bytes: PNG }]);
  });

  test("has missing and unknown members listed together", async () => {
    expect(faults(await serve({}, { input }).send({ foto: png(), taken: "May", tags: "a" }))).toEqual([
      422,
      "unknown_field /meta/foto",
      "invalid_value /meta/taken",
      "missing_field /meta/photo",
    ]);
  });

  test("has text in place of a file listed with its other faults", async () => {
    expect(faults(await serve({}, { input }).send({ photo: "a.png", taken: "May", tags: "a" }))).toEqual([
      422,
      "invalid_value /meta/taken",
      "invalid_value /meta/photo",
    ]);
  });

  test("cannot have two files under one name, or a file in place of text", async () => {
    expect(faults(await serve().send({ photo: [png(), png()] }))).toEqual([422, "invalid_value /meta/photo"]);
    const { send } = serve({}, { input: t.Object({ note: t.String() }) });
    expect(faults(await send({ photo: png(), note: png() }))).toEqual([422, "invalid_value /meta/note"]);
  });

  test("may leave an optional file out, and then need not be a form", async () => {
    const { send, post, received } = serve({ optional: true }, { input: t.Object({ note: t.String() }) });
    await send({ note: "a" });
    await post("/albums/add", { meta: { note: "b" } });
    expect(received).toEqual([{ note: "a" }, { note: "b" }]);
  });

  test("from a browser whose optional file input was left empty has no file", async () => {
    const { post, received } = serve({ optional: true, types: ["image/png"] });
    const part = 'Content-Disposition: form-data; name="photo"; filename=""\r\nContent-Type: application/octet-stream';
    const headers = { "content-type": "multipart/form-data; boundary=x" };
    const { status } = await post("/albums/add", `--x\r\n${part}\r\n\r\n\r\n--x--\r\n`, headers);
    expect([status, received]).toEqual([204, [{}]]);
  });

  test("that is broken is 400", async () => {
    const { error } = await serve().post("/albums/add", "text", { "content-type": "multipart/form-data; boundary=x" });
    expect([error.status, error.code]).toEqual(["400", "invalid_document"]);
  });

  test("is not taken by a route that is no action", async () => {
    expect((await serve().post("/albums", formOf({ title: "a" }))).status).toBe(415);
  });
});

describe("size", () => {
  test("may reach maxBytes, and not pass it", async () => {
    expect((await serve({ maxBytes: PNG.length }).send({ photo: png() })).status).toBe(204);
    const { send, received } = serve({ maxBytes: PNG.length - 1 });
    expect([faults(await send({ photo: png() })), received]).toEqual([[413, "body_too_large /meta/photo"], []]);
  });

  test("of a form is bounded by uploadBytes, and not by bodyBytes", async () => {
    const { send } = serve({}, {}, { bodyBytes: 100, uploadBytes: 2000 });
    expect((await send({ photo: new File([new Uint8Array(1000)], "a") })).status).toBe(204);
    const { status, error } = await send({ photo: new File([new Uint8Array(2000)], "a") });
    expect([status, error.detail]).toEqual([413, expect.stringContaining("uploadBytes")]);
  });

  test("stops an endless body", async () => {
    const endless = new ReadableStream({ pull: (controller) => controller.enqueue(new Uint8Array(1000)) });
    const headers = { "content-type": "multipart/form-data; boundary=x" };
    expect((await serve({}, {}, { uploadBytes: 5000 }).post("/albums/add", endless, headers)).status).toBe(413);
  });
});

describe("type", () => {
  test.each([
    ["a PNG that is called a JPEG", ["image/png"], png("a.jpg", "image/jpeg"), "image/png"],
    ["a PNG without a type", ["image/*"], png("a", ""), "image/png"],
    ["CSV, which has no signature", ["text/csv"], new File(["a,b"], "a.csv", { type: "text/csv" }), "text/csv"],
    ["CSV as any text", ["text/*"], new File(["a,b"], "a.csv", { type: "text/csv" }), "text/csv"],
    ["SVG where it is named", ["image/svg+xml"], new File([SVG], "a.svg", { type: "image/svg+xml" }), "image/svg+xml"],
    [
      "SVG with an XML declaration where it is named",
      ["image/svg+xml"],
      new File([`<?xml version="1.0"?>${SVG}`], "a.svg", { type: "image/svg+xml" }),
      "image/svg+xml",
    ],
    [
      "CSV whose first letters are a signature",
      ["text/csv"],
      new File(["BMI,age\n22,30\n"], "a.csv", { type: "text/csv" }),
      "text/csv",
    ],
    ["a false PNG, unlabelled", undefined, new File(["a"], "a.png", { type: "image/png" }), "application/octet-stream"],
  ])("lets in %s", async (_, types, photo, type) => {
    const { send, received } = serve({ types });
    expect((await send({ photo })).error).toBeUndefined();
    expect(received[0].type.replace(/;.*/, "")).toBe(type);
  });

  test.each([
    ["a page that is called a PNG", ["image/png"], new File(["<html>"], "a.png", { type: "image/png" })],
    ["an empty file that is called a PNG", ["image/png"], new File([], "a.png", { type: "image/png" })],
    ["a PNG that is called a JPEG", ["image/jpeg"], png("a.jpg", "image/jpeg")],
    ["a PNG that is called CSV", ["text/csv"], png("a.csv", "text/csv")],
    ["a PDF as any image", ["image/*"], new File(["%PDF-1.7\n"], "a.png", { type: "image/png" })],
    ["SVG as any image", ["image/*"], new File([SVG], "a.svg", { type: "image/svg+xml" })],
  ])("keeps out %s", async (_, types, photo) => {
    const { send, received } = serve({ types });
    expect([faults(await send({ photo })), received]).toEqual([[415, "unsupported_media_type /meta/photo"], []]);
  });
});

describe.each([
  ["a caller", (api) => api.caller()],
  ["the client", createTestClient],
])("through %s", (_, connect) => {
  test("a file goes with the input", async () => {
    const { api, received } = serve({ types: ["image/png"] }, { input });
    await connect(api).album.add({ photo: png("água.png"), taken: stored.taken, tags: stored.tags });
    expect(received).toEqual([{ ...stored, bytes: PNG }]);
  });

  test("a blob without a name or a type will do", async () => {
    const { api, received } = serve({ types: ["image/png"] });
    await connect(api).album.add({ photo: new Blob([PNG]) });
    expect(received).toEqual([{ name: expect.any(String), type: "image/png", bytes: PNG }]);
  });

  test("an optional file may be left out", async () => {
    const { api, received } = serve({ optional: true });
    await connect(api).album.add();
    expect(received).toEqual([{}]);
  });

  test("the limits hold", async () => {
    const { album } = connect(serve({ maxBytes: 10, types: ["image/png"] }).api);
    await expect(album.add({ photo: png() })).rejects.toMatchObject({ status: 413 });
    await expect(album.add({ photo: new Blob(["a"]) })).rejects.toMatchObject({ status: 415 });
  });
});
