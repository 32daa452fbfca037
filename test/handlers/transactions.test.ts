import { describe, expect } from "bun:test";
import { ConflictError } from "elysia-jsonapi";
import { blogs, changing, idsOf, many, newPost, settled, slow } from "../access/scenario.ts";
import { storeKinds } from "../support/databases.ts";

const retitle = ["PATCH /posts/1", changing("post", "1", { title: "Changed" })] as const;
const fail = () => Promise.reject(new ConflictError());
const notesIn = async (db) => (await db.note.list({ where: { id: { gt: "3" } } })).data.map(({ text }) => text);

describe.each(storeKinds)("the transaction of a hook, on %s", (kind) => {
  const open = blogs(kind);

  /** Retitles post 1 with this after hook, and expects that to succeed. */
  async function updateWith(hook, extend = (api) => api) {
    const blog = await open((api) => extend(api).after("post", "update", hook));
    const { status } = await blog.patch("/posts/1", retitle[1]);
    expect([status, blog.logged]).toEqual([200, []]);
    expect((await blog.db.post.get("1")).title).toBe("Changed");
    return blog;
  }

  slow("is that of db, which sees the write and adds to the response", async () => {
    const titles: string[] = [];
    const look = async ({ db }) => void titles.push((await db.post.get("1")).title);
    const blog = await open((api) =>
      api
        .before("post", "update", look)
        .after("post", "update", look)
        .after("post", "update", ({ db }) => db.user.update("1", { karma: 1 })),
    );
    const { body } = await blog.accepts("PATCH /posts/1?include=author", retitle[1]);
    expect([titles, body.included[0].attributes.karma]).toEqual([["Hello", "Changed"], 1]);
  });

  for (const [operation, request] of Object.entries({
    list: "GET /posts",
    get: "GET /posts/1",
    create: ["POST /posts", newPost("1", {}, { tags: many("tag", "bun") })],
    update: retitle,
    delete: "DELETE /posts/1",
    link: ["PATCH /posts/1/relationships/tags", many("tag", "a/b c")],
  })) {
    slow(`is rolled back, without callbacks, when a hook after ${operation} throws`, async () => {
      let called = 0;
      const write = async ({ db, afterCommit }) => {
        await db.note.create({ text: "Logged" });
        afterCommit(() => called++);
      };
      const blog = await open((api) => api.before("post", operation, write).after("post", operation, fail));
      await blog.refuses("409 conflict", request);
      expect(called).toBe(0);
    });
  }

  slow("is rolled back for an unexpected error, which is logged and not shown", async () => {
    const blog = await open((api) => api.after("post", "update", () => Promise.reject(new Error("Secret"))));
    await blog.refuses("500 internal_error", retitle);
    expect(blog.logged.map(String)).toEqual(["Error: Secret"]);
  });

  slow("spans an atomic request, whose callbacks run at its end or not at all", async () => {
    const events: string[] = [];
    const blog = await open((api) =>
      api
        .after("post", "create", ({ record, afterCommit }) => {
          events.push(`wrote ${record.title}`);
          afterCommit(() => events.push(`committed ${record.title}`));
        })
        .after("post", "delete", fail),
    );
    const adds = ["A", "B"].map((title) => ({ op: "add", ...newPost("1", { title }) }));
    const operations = [...adds, { op: "remove", ref: { type: "post", id: "4" } }];
    await blog.refuses("409 conflict", ["POST /operations", { "atomic:operations": operations }]);
    expect(events.splice(0)).toEqual(["wrote A", "wrote B"]);
    await blog.atomic(adds);
    expect(events).toEqual(["wrote A", "wrote B", "committed A", "committed B"]);
  });

  slow("has committed when a callback runs, so that it can use db or a caller", async () => {
    let seen: unknown;
    const blog = await open((api) =>
      api.after("post", "update", ({ db, afterCommit }) => {
        afterCommit(async () => {
          seen = (await blog.db.post.get("1")).title;
          await blog.db.note.create({ text: "By a caller" });
        });
        afterCommit(() => db.note.create({ text: "By db" }));
      }),
    );
    await blog.accepts(...retitle);
    expect([seen, await notesIn(blog.db), blog.logged]).toEqual(["Changed", ["By a caller", "By db"], []]);
  });

  slow("stands when a callback fails, and the next callback runs", async () => {
    let called = 0;
    const blog = await open((api) =>
      api.after("post", "update", ({ afterCommit }) => {
        afterCommit(() => Promise.reject(new Error("No mail")));
        afterCommit(() => called++);
      }),
    );
    await blog.accepts(...retitle);
    expect([called, blog.logged.map(String)]).toEqual([1, ["Error: No mail"]]);
  });

  slow("goes on after a db error that the hook catches", async () => {
    const blog = await updateWith(async ({ db }) => {
      await db.note.create({ text: "Before" });
      expect(await settled(db.user.update("2", { email: "ada@example.com" }))).toBe("409 unique_violation");
      expect(await settled(db.user.delete("1"))).toBe("409 still_referenced");
      await db.note.create({ text: "After" });
    });
    expect(await notesIn(blog.db)).toEqual(["Before", "After"]);
  });

  slow("loses the writes and callbacks of a db call that failed half way", async () => {
    let called = 0;
    const blog = await updateWith(
      async ({ db }) => expect(await settled(db.note.create({ text: "Undone" }))).toBe("409 conflict"),
      (api) =>
        api.after("note", "create", ({ afterCommit }) => afterCommit(() => called++)).after("note", "create", fail),
    );
    expect([called, await notesIn(blog.db)]).toEqual([0, []]);
  });

  slow("takes parallel writes, of which some fail", async () => {
    const blog = await updateWith(async ({ db }) => {
      const calls = [
        db.note.create({ text: "One" }),
        db.user.update("2", { email: "ada@example.com" }),
        db.note.create({ text: "Two" }),
        db.tag.create({ id: "bun" }),
        db.note.create({ text: "Three" }),
      ];
      const taken = "409 unique_violation";
      expect(await Promise.all(calls.map(settled))).toEqual(["done", taken, "done", taken, "done"]);
    });
    expect((await notesIn(blog.db)).sort()).toEqual(["One", "Three", "Two"]);
  });

  slow("takes reads in parallel with a write that fails", async () => {
    await updateWith(async ({ db }) => {
      let writing = true;
      const write = settled(db.tag.create({ id: "bun" })).finally(() => {
        writing = false;
      });
      const read = async () => {
        for (let turn = 0; writing && turn < 200; turn++) await db.tag.list();
      };
      expect(await Promise.all([write, settled(read())])).toEqual(["409 unique_violation", "done"]);
    });
  });

  slow("nests $transaction, which is undone on its own", async () => {
    const blog = await updateWith(async ({ db }) => {
      const undone = db.$transaction((inner) => inner.note.create({ text: "Undone" }).then(fail));
      expect(await settled(undone)).toBe("409 conflict");
      await db.$transaction((inner) => inner.note.create({ text: "Kept" }));
    });
    expect(await notesIn(blog.db)).toEqual(["Kept"]);
  });

  slow("may be one that a caller opened", async () => {
    const events: string[] = [];
    const blog = await open((api) =>
      api.after("note", "create", ({ record, afterCommit }) => afterCommit(() => events.push(record.text))),
    );
    const caller = blog.api.caller({});
    const undone = caller.$transaction((db) => db.note.create({ text: "Undone" }).then(fail));
    expect(await settled(undone)).toBe("409 conflict");
    const result = await caller.$transaction(async (db) => {
      await db.note.create({ text: "Kept" });
      return [...events];
    });
    expect([result, events, await notesIn(blog.db)]).toEqual([[], ["Kept"], ["Kept"]]);
  });

  slow("cannot be written to once it is rolled back", async () => {
    let kept: any;
    const blog = await open((api) =>
      api.after("post", "update", ({ db }) => {
        kept = db;
        return fail();
      }),
    );
    await blog.refuses("409 conflict", retitle);
    expect(await settled(kept.note.create({ text: "Late" }))).toContain("rolled back");
    expect(await notesIn(blog.db)).toEqual([]);
  });

  slow("does not take another request's write with it", async () => {
    const blog = await open((api) => api.after("post", "update", () => Bun.sleep(20).then(fail)));
    const answers = await Promise.all([blog.patch("/posts/1", retitle[1]), blog.delete("/comments/3")]);
    expect(answers.map(({ status }) => status)).toEqual([409, 204]);
    expect(idsOf((await blog.db.comment.list()).data)).toEqual(["2", "1"]);
    expect((await blog.db.post.get("1")).title).toBe("Hello");
  });
});
