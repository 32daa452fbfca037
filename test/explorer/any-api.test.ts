import { afterAll, afterEach, beforeAll, describe, expect, setDefaultTimeout, test } from "bun:test";
import { Elysia } from "elysia";
import { jsonapi, memoryStore, resource, SchemaError, schema, t, UnauthorizedError } from "elysia-jsonapi";
import { explorer } from "elysia-jsonapi/explorer";
import type { Page } from "playwright-core";
import { chromiumPath, openPage } from "../support/browser.ts";
import { SLOW } from "../support/shared.ts";

setDefaultTimeout(SLOW);

const MARKUP = "<script>alert(1)</script>";

const desk = schema(
  resource("ticket", { aggregate: true, description: MARKUP })
    .attr("title", t.String())
    .attr("owner", t.String())
    .attr("state", t.Enum(["open", "shut"]), { default: "open" })
    .attr("is-urgent", t.Boolean(), { default: false })
    .attr("weight", t.BigInt(), { default: 0n })
    .attr("extra", t.Json(), { default: {} })
    .searchable(["title"])
    .hasMany("remarks", "remark"),
  resource("board", { maxPageSize: 4 }).id("string", { clientGenerated: "required" }).attr("name", t.String()),
  resource("remark").attr("text", t.String()).belongsTo("subject", ["ticket", "board"]),
  resource("inbox", { operations: ["create"] }).attr("text", t.String()),
);

const owned = jsonapi(desk, {
  store: memoryStore(),
  defaultAccess: "allow",
  context({ request }) {
    const user = request.headers.get("x-user") ?? request.headers.get("authorization")?.replace("Bearer ", "");
    if (!user) throw new UnauthorizedError("Say who you are.");
    return { user };
  },
})
  .policy("ticket", { read: ({ user }) => ({ owner: user }), write: true })
  .action(
    "inbox",
    "ticketFor",
    { on: "collection", input: t.Object({ password: t.String() }), output: t.String() },
    ({ input }) => `T-${input.password.length}`,
  );

const large = jsonapi(
  schema(
    ...(Array.from({ length: 80 }, (_, at) =>
      resource(`warehouseSection${at}`)
        .attr("name", t.String())
        .belongsTo("next", `warehouseSection${(at + 1) % 80}`, { optional: true })
        .belongsTo("hub", `warehouseSection${(at + 7) % 80}`, { optional: true }),
    ) as [any]),
  ),
  { store: memoryStore(), defaultAccess: "allow" },
);

test.each([
  [() => explorer({} as never), "must be what jsonapi() returns"],
  [() => explorer(large, { prefx: "/api" } as never), 'Did you mean "prefix"?'],
  [() => explorer(large, { path: "/" }), "cannot have one path"],
  [() => explorer(large, { prefix: "/:tenant" }), "Put it in the API's group"],
])("mistake %# is a start-up error", (make, message) => {
  expect(make).toThrow(SchemaError);
  expect(make).toThrow(message);
});

describe.skipIf(!chromiumPath)("the explorer on any API", () => {
  let app: Elysia;
  let browser: Awaited<ReturnType<typeof openPage>>;
  let page: Page;

  beforeAll(async () => {
    const db = owned.caller({ user: "ada" }).$bypassPolicies();
    await db.ticket.createMany([
      { title: MARKUP, owner: "ada", extra: { note: MARKUP } },
      { title: "Leaking tap", owner: "ada", state: "shut" },
      { title: "Secret plan", owner: "bob" },
    ]);
    await db.board.create({ id: "main", name: "Main board" });
    await db.remark.createMany([
      { text: "On a ticket", subject: { type: "ticket", id: "2" } },
      { text: "On a board", subject: { type: "board", id: "main" } },
    ]);
    const examples = [{ title: `</div>${MARKUP}`, address: "?type=ticket" }];
    app = new Elysia()
      .group("/:org", (group) =>
        group.use(explorer(owned, { prefix: "/api", examples })).use(owned.plugin({ prefix: "/api" })),
      )
      .group("/large", (group) =>
        group.use(explorer(large, { prefix: "/v1", path: "/" })).use(large.plugin({ prefix: "/v1" })),
      )
      .listen({ hostname: "127.0.0.1", port: 0 }) as never;
    browser = await openPage("about:blank");
    page = browser.page;
    page.setDefaultTimeout(15_000);
    page.on("dialog", () => browser.errors.push("A script ran."));
  });

  afterEach(() => {
    expect(browser.errors.splice(0).filter((line) => !line.includes("status of 401"))).toEqual([]);
    expect(browser.outside).toEqual([]);
  });

  afterAll(async () => {
    await browser?.[Symbol.asyncDispose]();
    await app?.stop(true);
  });

  const open = (path: string) => page.goto(`http://127.0.0.1:${app.server?.port}${path}`);
  const button = (name: string) => page.getByRole("button", { name, exact: true });
  const labelled = (name: string) => page.getByLabel(name, { exact: true });
  const inForm = (name: string) => page.getByRole("dialog").getByLabel(name, { exact: true });
  const shows = (selector: string, text: string | RegExp) =>
    page.locator(selector, { hasText: text }).first().waitFor();

  async function signIn(text: string) {
    await page.getByRole("button", { name: /headers$/ }).click();
    await page.locator("dialog textarea").fill(text);
    await button("Use them").click();
  }

  test("has only the rights of the token or the headers that it is given, and shows markup as text", async () => {
    await open("/acme/explorer/");
    await shows("[role=alert]", "Say who you are.");
    await signIn("bob");
    await shows("#result", "Secret plan");
    await signIn("X-User: ada");
    await shows("#result tbody", MARKUP);
    await labelled("extra").check();
    await shows("#result tbody", `{"note":"${MARKUP}"}`);
    expect(await page.locator("body").textContent()).not.toMatch(/Secret plan|SQL|Live/);
    expect(await page.locator("body script").count()).toBe(0);
    expect(page.url()).not.toContain("ada");
    await labelled("Search").fill("leaking");
    await shows(".pager", "1 record");
  });

  test("reads, filters and writes polymorphic keys", async () => {
    await open("/acme/explorer?type=remark");
    await labelled("subject:ticket").check();
    await shows("#result", /Leaking tap.*board main/s);
    await labelled("subject:board").check();
    await shows("#result", "Main board");
    await shows("#type", /"ticket".*\|.*"board"/s);
    await button("New remark").click();
    await inForm("text").fill("Another");
    await inForm("Type of subject").selectOption("board");
    await inForm("subject").selectOption("main");
    await button("Create").click();
    await shows(".receipt", '{ type: "board", id: "main" }');
    await button("Add filter").click();
    await labelled("Filter 1: field").selectOption("subject:board");
    await labelled("Filter 1: value").fill("main");
    await shows(".pager", "2 records");
  });

  test("writes every kind of value, and ids that the client chooses", async () => {
    await open("/acme/explorer?type=ticket");
    await button("Edit ticket 2").click();
    await inForm("state").selectOption("open");
    await inForm("is-urgent").selectOption("true");
    await inForm("weight").fill("9007199254740993");
    await inForm("extra").fill('{"a":[1]}');
    await button("Save").click();
    await shows(".receipt", '"is-urgent": true');
    const stored = await owned.caller({ user: "ada" }).ticket.get("2");
    expect(stored).toMatchObject({ state: "open", "is-urgent": true, weight: 9007199254740993n, extra: { a: [1] } });
    await button("board").click();
    await button("New board").click();
    await inForm("id").fill("side");
    await inForm("name").fill("Side");
    await button("Create").click();
    await shows(".receipt", "Created board side");
    await button("inbox").click();
    await shows("#result", "does not list inbox");
    await button("ticketFor").click();
    await inForm("password").fill("hunter22");
    await button("Run").click();
    await shows(".receipt", "T-8");
    expect(await page.locator("body").innerText()).not.toMatch(/hunter22|inbox\.list|Add filter/);
  });

  test("Swagger follows the group", async () => {
    await open("/acme/explorer");
    await page.getByRole("link", { name: "API docs" }).click();
    await shows(".opblock-tag", "ticket");
    expect(await page.locator(".servers select").inputValue()).toBe("/acme");
  });

  test("stays readable with 80 resources, on a phone too", async () => {
    await page.setViewportSize({ width: 340, height: 700 });
    await open("/large");
    await labelled("Find a resource").fill("section42");
    await page.keyboard.press("Enter");
    await shows("#result", "No warehouseSection42 matches");
    const sizes = await page
      .locator(".diagram button")
      .evaluateAll((all) => all.map((each) => Number.parseFloat(getComputedStyle(each).fontSize)));
    expect([sizes.length, Math.min(...sizes) >= 10]).toEqual([3, true]);
    expect(await page.locator("html").evaluate((box) => box.scrollWidth - box.clientWidth)).toBe(0);
  });
});
