import { afterAll, afterEach, beforeAll, describe, expect, setDefaultTimeout, test } from "bun:test";
import type { Page } from "playwright-core";
import { chromiumPath, openPage } from "../support/browser.ts";
import { emptyDatabase } from "../support/databases.ts";
import { startPlayground } from "../support/playground.ts";
import { projectRoot, SLOW } from "../support/shared.ts";

setDefaultTimeout(SLOW);

describe.skipIf(!chromiumPath)("the explorer", () => {
  let playground: Awaited<ReturnType<typeof startPlayground>>;
  let browser: Awaited<ReturnType<typeof openPage>>;
  let page: Page;
  /** The statuses of the refusals that a test provokes. The browser itself logs a line for each. */
  let refusals: number[] = [];

  beforeAll(async () => {
    playground = await startPlayground({ DATABASE_URL: await emptyDatabase("sqlite") });
    browser = await openPage("about:blank");
    page = browser.page;
    page.setDefaultTimeout(15_000);
    page.on("dialog", (dialog) => browser.errors.push(`A script opened a dialog: ${dialog.message()}`));
  }, SLOW);

  afterEach(() => {
    const logged = browser.errors
      .splice(0)
      .map((line) => Number(/^Failed to load.*status of (4\d\d)/.exec(line)?.[1]) || line);
    const expected = refusals;
    refusals = [];
    expect(logged).toEqual(expected);
    expect(browser.outside).toEqual([]);
  });

  afterAll(async () => {
    await browser?.[Symbol.asyncDispose]();
    await playground?.[Symbol.asyncDispose]();
  });

  const button = (name: string) => page.getByRole("button", { name, exact: true });
  const labelled = (name: string) => page.getByLabel(name, { exact: true });
  const field = (path: string, name: string) => labelled(`Fields of ${path}`).getByLabel(name, { exact: true });
  /** Waits until an element has a text. */
  const shows = (selector: string, text: string | RegExp) =>
    page.locator(selector, { hasText: text }).first().waitFor();
  const textOf = (selector: string) => page.locator(selector).innerText();
  const focused = () =>
    page.evaluate(
      () =>
        document.activeElement.ariaLabel ??
        document.activeElement.labels?.[0]?.textContent ??
        document.activeElement.textContent,
    );

  async function open(search = "", width = 1440) {
    await page.setViewportSize({ width, height: 850 });
    await page.goto(`${playground.origin}/${search}`);
    await page.locator('#result[aria-busy="false"]').waitFor();
  }

  test("opens on a worked example, shown from the call to the SQL", async () => {
    await open();
    expect(await page.locator(".diagram button").count()).toBe(10);
    expect(await textOf("#call")).toContain("await client.album.list({");
    expect(await textOf("#type")).toContain("_count: { tracks: number }");
    expect(await textOf("#result")).toMatch(/Dry Dock.*The Paper Lighthouses.*2 of 5.*100% Chance of Rain/s);
    expect(await textOf("#sql")).toContain('FROM "Album"');
    expect(await textOf(".measures")).toMatch(/200.*ms.*4 SQL statements/s);
    const url = (await textOf(".url")).replace("GET ", "");
    expect(JSON.parse(await textOf("#document pre"))).toEqual((await playground.request(url)).body);
    expect(await page.getByRole("link", { name: "API docs" }).getAttribute("href")).toBe("/api/docs");
  });

  test("builds a query from fields, nested includes, a filter and a sort", async () => {
    await open();
    await button("artist").click();
    await field("artist", "imageUrl").uncheck();
    await field("artist", "albums").check();
    await field("albums", "tracks").check();
    await labelled("Limit of albums.tracks").fill("1");
    await labelled("Order of albums.tracks").selectOption("-name");
    await labelled("What to load of albums.tracks").selectOption("records + count");
    await button("Add filter").click();
    await labelled("Filter 1: field").selectOption("albums");
    await labelled("Filter 1: value").fill("dock");
    await shows(".pager", "1 record ·");
    expect(await textOf("#result")).toMatch(/Paper Lighthouses.*Salt on the Wires.*1 of 6.*Nine Miles Out/s);
    expect(await textOf("#call")).toContain('albums: { some: { title: { icontains: "dock" } } }');
    expect(await textOf("#type")).not.toContain("imageUrl");
    await labelled("Filter 1: how many albums").selectOption("none");
    await button("Add sort key").click();
    await labelled("Sort key 1: direction").selectOption("descending");
    await shows("#result .record >> nth=0", "Über Morgen Trio");
    await shows(".pager", "7 records");
  });

  test("pages, and keeps its state through back, forward and a reload", async () => {
    await open();
    await button("Next page").click();
    await shows("#result", "Salt on the Wires");
    await labelled("Filter 1: value").pressSequentially("Folk, ");
    await shows(".pager", "9 records · page 1 of 3");
    await page.goBack();
    await shows(".pager", "7 records · page 2 of 3");
    expect(await labelled("Filter 1: value").inputValue()).toBe("Jazz, Rock");
    await page.goForward();
    await page.reload();
    await shows(".pager", "9 records");
    await labelled("Customer").check();
    await page.getByLabel("Per page").selectOption("10");
    await page.reload();
    await shows(".pager", "page 1 of 1");
    expect([await labelled("Customer").isChecked(), await button("Next page").isDisabled()]).toEqual([true, true]);
  });

  test("makes what it can of a mangled address", async () => {
    await open("?type=genre&query=%7B%22fie%E0&page=x");
    expect(await textOf(".repaired")).toContain("left out");
    expect(await textOf("#result")).toContain("Electronic");
  });

  test("creates, edits and deletes, with field errors in place and markup as text", async () => {
    refusals = [422];
    const markup = "<img src=x onerror=alert(1)>";
    const name = page.getByRole("dialog").getByLabel("name", { exact: true });
    await open();
    await button("Edit playlists").click();
    await button("New playlist").click();
    await button("Create").click();
    await shows(".field .field-error", '"name" is required');
    expect(await name.getAttribute("aria-describedby")).toBe(await page.locator(".field-error").getAttribute("id"));
    await name.fill(markup);
    await page.getByRole("dialog").getByLabel("tracks", { exact: true }).selectOption("2");
    await button("Add to tracks").click();
    await button("Create").click();
    await shows(".receipt", "Created playlist 4");
    expect(await page.locator("#result tbody tr").first().locator("td").allInnerTexts()).toEqual([
      "4",
      markup,
      "1",
      "1",
      "",
    ]);
    expect(await textOf("#document")).toContain(markup);
    expect(await page.locator("main img").count()).toBe(0);

    await button("Edit playlist 4").click();
    await shows(".members", "Breakwater");
    await name.fill("Road trip");
    await button("Save").click();
    await shows(".receipt", 'client.playlist.update("4", { name: "Road trip" }, { ifMatch: 1 })');
    await shows("#result tbody", "Road trip");

    await button("Delete playlist 4").click();
    await button("Delete").click();
    await shows(".receipt", "Deleted playlist 4");
    expect(await page.locator(".receipt").textContent()).toMatch(/DELETE.*204.*SQL statement/s);
    expect(await textOf("#result tbody")).not.toContain("Road trip");
    expect((await playground.request("/api/playlists/4")).status).toBe(404);
  });

  const rename = (name: string) =>
    playground.request("/api/playlists/1", {
      method: "PATCH",
      headers: { "content-type": "application/vnd.api+json" },
      body: JSON.stringify({ data: { type: "playlist", id: "1", attributes: { name } } }),
    });

  test("follows other people's changes while Live is on, through a change of identity", async () => {
    await open();
    await button("Edit playlists").click();
    await page.getByRole("switch", { name: "Live" }).check();
    await shows(".measures", "0 live updates");
    expect(await textOf("#call")).toContain("client.playlist.watch({");
    await rename("First change");
    await shows("#result tbody", "First change");
    await shows(".measures", "1 live update");
    expect(await textOf("#document")).toContain("First change");
    await labelled("Customer").check();
    await rename("Second change");
    await shows("#result tbody", "Second change");

    await page.getByRole("switch", { name: "Live" }).uncheck();
    await button("Run again").click();
    await page.locator(".measures", { hasNotText: "live update" }).waitFor();
    expect(await textOf("#call")).toContain("client.playlist.list({");
  });

  test("does not write over a change that was made while the form was open, until asked again", async () => {
    refusals = [412];
    const name = page.getByRole("dialog").getByLabel("name", { exact: true });
    const stored = async () => (await playground.request("/api/playlists/1")).body.data.attributes.name;
    await open();
    await button("Edit playlists").click();
    await button("Edit playlist 1").click();
    await name.fill("Mine");
    await rename("Theirs");
    const reloaded = page.waitForResponse((response) => /playlists\/1\?/.test(response.url()) && response.ok());
    await button("Save").click();
    await shows("dialog [role=alert]", "Someone changed this record");
    await (await reloaded).finished();
    expect([await stored(), await name.inputValue()]).toEqual(["Theirs", "Mine"]);
    await button("Save").click();
    await shows(".receipt", "Updated playlist 1");
    expect(await stored()).toBe("Mine");
  });

  test("shows each identity its own rows and fields, and explains a refusal", async () => {
    refusals = [401];
    await open("?type=invoice");
    expect(await textOf("#result [role=alert]")).toContain("A policy refused this");
    await button("Act as Customer").click();
    await shows(".pager", "4 records");
    await labelled("Employee").check();
    await shows(".pager", "24 records");
    await button("Hidden fields").click();
    await shows("#result tbody", /Odile.*hidden/);
    expect(await textOf("#document")).not.toContain("1974");
    await labelled("Employee").check();
    await shows("#result tbody", "1974-03-14");
  });

  test("keeps a refused draft for someone who may write it, and explains a blocked delete", async () => {
    refusals = [403, 409];
    await open("?type=artist&as=customer");
    await button("Edit artist 8").click();
    await page.getByRole("dialog").getByLabel("name").fill("Übermorgen");
    await button("Save").click();
    await shows("dialog [role=alert]", "403 forbidden");
    await button("Act as Employee").click();
    await button("Save").click();
    await shows("#result tbody", "Übermorgen");
    await button("Delete artist 1").click();
    await button("Delete").click();
    await shows("dialog [role=alert]", "Delete or move the records that use it first");
  });

  test("joins filters with or, pages by cursor, and charts an aggregate", async () => {
    await open("?type=genre&size=3");
    for (const [at, text] of ["jazz", "rock"].entries()) {
      await button("Add filter").click();
      await labelled(`Filter ${at + 1}: value`).fill(text);
    }
    await shows("#result", "No genre matches");
    await labelled("Filter 2: and or or").selectOption("or");
    await shows(".pager", "2 records");
    await open("?type=track&size=3");
    await labelled("Cursors").check();
    await shows(".url", "page[after]=");
    await button("Next page").click();
    await shows("#result tbody .id >> nth=0", /^4$/);
    await page.reload();
    await shows("#result tbody .id >> nth=0", /^4$/);
    await button("Previous page").click();
    await shows("#result tbody .id >> nth=0", /^1$/);
    await button("Revenue by country").click();
    await shows(".chart", "sum total");
    const widths = await page
      .locator(".bar")
      .evaluateAll((bars) => bars.map((bar) => bar.getBoundingClientRect().width));
    expect([widths.length > 2, widths[0] > widths.at(-1)]).toEqual([true, true]);
    await labelled("Customer").check();
    await page.locator(".bar >> nth=1").waitFor({ state: "detached" });
    await labelled("Group: field").selectOption("invoiceDate");
    await shows(".chart tbody", /\d{4}-\d\d/);
  });

  test("runs actions, with input and with a file", async () => {
    refusals = [422];
    await open("?type=invoice&as=customer");
    await button("checkout").click();
    await button("Run").click();
    await shows(".field-error", "lines");
    await page.getByRole("dialog").getByLabel("lines").fill('[{"track":"1","quantity":2}]');
    await button("Run").click();
    await shows(".receipt", "Ran checkout on invoice");
    await shows(".pager", "5 records");
    await open("?type=artist&as=employee");
    await button("image artist 1").click();
    await labelled("image").setInputFiles(`${projectRoot}/docs/explorer.png`);
    await button("Run").click();
    await shows("#result tbody", "/api/images/");
  });

  test("works by keyboard alone, with a visible focus and a name for every control", async () => {
    async function tabTo(name: string) {
      for (let presses = 0; (await focused()).trim() !== name; presses++) {
        if (presses > 60) throw new Error(`Tab never reaches "${name}".`);
        await page.keyboard.press("Tab");
      }
      const outline = () =>
        getComputedStyle(document.activeElement.closest("label") ?? document.activeElement).outlineStyle;
      expect(await page.evaluate(outline)).toBe("solid");
    }
    await open();
    expect(await page.locator("body").ariaSnapshot()).not.toMatch(
      /- (button|textbox|combobox|checkbox|radio|link)\b(?! ")/,
    );
    await tabTo("Anonymous");
    await page.keyboard.press("ArrowLeft");
    await tabTo("genre");
    await page.keyboard.press("Enter");
    await tabTo("Add filter");
    await page.keyboard.press("Space");
    expect(await focused()).toBe("Filter 1: field");
    await tabTo("Filter 1: value");
    await page.keyboard.type("ska");
    await shows("#result", "No genre matches");
    await tabTo("New genre");
    await page.keyboard.press("Enter");
    await page.locator("dialog input:focus").waitFor();
    await page.keyboard.press("Escape");
    await page.locator("dialog").waitFor({ state: "detached" });
    await page.keyboard.press("Enter");
    await page.locator("dialog input:focus").waitFor();
    await page.keyboard.type("Ska\n");
    await shows("#result tbody", "Ska");
  });

  test("fits a phone, in every example and in a form", async () => {
    const overflow = (selector: string) => page.locator(selector).evaluate((box) => box.scrollWidth - box.clientWidth);
    await open("", 340);
    for (const example of await page.locator(".example-row button").all()) {
      await example.click();
      await page.locator('#result[aria-busy="false"]').waitFor();
      expect([await overflow("html"), await overflow("#query")]).toEqual([0, 0]);
    }
    await button("New employee").click();
    expect([await overflow("html"), await overflow("dialog"), await overflow(".fields")]).toEqual([0, 0, 0]);
  });
});
