import { expect, test } from "bun:test";
import { connect, failureOf, ids, withActions } from "./connect.ts";

const input = {
  text: "a,b & [1]",
  at: new Date("2024-05-06T07:08:09Z"),
  big: 2n ** 60n + 1n,
  flag: false,
  list: ["x,y", ""],
};

test("an action on an item gives its record, with a selection", async () => {
  const { client, requests } = await connect(withActions);
  expect(await client.post.publish("2", {}, { select: { published: true, editor: { select: {} } } })).toStrictEqual({
    type: "post",
    id: "2",
    published: true,
    editor: { type: "user", id: "2" },
  });
  expect([requests[0].method, requests[0].url.split("?")[0]]).toEqual(["POST", "/posts/2/publish"]);
});

test("an action that does not declare its type gives every attribute", async () => {
  const { client } = await connect(withActions);
  expect(await client.post.writer({ id: "3" })).toStrictEqual(await client.user.get("2"));
});

test("an action gives several records, none, null or nothing", async () => {
  const { client, db } = await connect(withActions);
  expect(await client.post.titled({ title: "Hello" }, { select: { views: true } })).toStrictEqual([
    { type: "post", id: "1", views: 9007199254740993n },
    { type: "post", id: "4", views: 0n },
  ]);
  expect(await client.post.titled({ title: "Absent" })).toEqual([]);
  expect(await client.post.reviewer("1")).toBeNull();
  expect(await client.post.purge()).toBeUndefined();
  expect(ids(await db.post.list())).toEqual(["1", "3", "4"]);
});

test("an action's value may be a bare bigint", async () => {
  const { client } = await connect(withActions);
  expect(await client.post.total()).toBe(9007199254740998n);
});

test.each([
  ["POST", "echo"],
  ["GET", "peek"],
])("input and output keep their values by %s", async (method, name) => {
  const { client, requests } = await connect(withActions);
  expect(await client.post[name]({ ...input, id: undefined })).toStrictEqual(input);
  expect(requests[0].method).toBe(method);
});

test("an upload sends files and input as one form", async () => {
  const { client } = await connect(withActions);
  const file = new File(["Hello"], "a.txt");
  expect(await client.post.attach("1", { ...input, file, extra: undefined })).toStrictEqual({
    input,
    files: ["a.txt: Hello"],
  });
  expect((await client.post.attach("1", { file, extra: new Blob(["Raw"]) })).files[1]).toEndWith(": Raw");
});

test("a refused input or file is named in the error's fields", async () => {
  const { client } = await connect(withActions);
  expect(Object.keys((await failureOf(client.post.echo({ flag: "maybe" }))).fields)).toEqual(["flag"]);
  const error = await failureOf(client.post.attach("1", { file: new File(["x".repeat(21)], "a.txt") }));
  expect([error.status, Object.keys(error.fields)]).toEqual([413, ["file"]]);
});
