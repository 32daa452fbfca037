import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { chromiumPath, openPage } from "../support/browser.ts";
import { emptyDatabase } from "../support/databases.ts";
import { startPlayground } from "../support/playground.ts";
import { SLOW } from "../support/shared.ts";
import { contractOf, faultsOf, operationIn } from "./contract.ts";

let playground: Awaited<ReturnType<typeof startPlayground>>;

beforeAll(async () => {
  playground = await startPlayground({ DATABASE_URL: await emptyDatabase("sqlite") });
}, SLOW);
afterAll(() => playground[Symbol.asyncDispose]());

test(
  "the playground serves a valid document, with the demo token route",
  async () => {
    const document = await (await fetch(`${playground.origin}/api/docs/json`)).json();
    expect(await faultsOf(document)).toEqual([]);
    const headers = { "content-type": "application/json" };
    const response = await fetch(`${playground.origin}/demo/token`, {
      method: "POST",
      headers,
      body: '{"sub":"customer:2"}',
    });
    expect(await contractOf(document).response(operationIn(document, "demo.token"), response)).toEqual([]);
  },
  SLOW,
);

describe.skipIf(!chromiumPath)("Swagger", () => {
  let browser: Awaited<ReturnType<typeof openPage>>;

  beforeAll(async () => {
    browser = await openPage(`${playground.origin}/api/docs`);
    browser.page.setDefaultTimeout(30_000);
  }, SLOW);
  afterAll(() => browser[Symbol.asyncDispose]());

  /** Opens an operation, fills in its form, and executes it. */
  async function tryIt(tag, method, path, { parameters = {}, body = "" } = {}) {
    const { page } = browser;
    const section = page.locator(`.opblock-tag[data-tag="${tag}"]`);
    if ((await section.getAttribute("data-is-open")) === "false") {
      // Swagger redraws all that is open at each step.
      for (const open of await page.locator('.opblock-tag[data-is-open="true"]').all())
        await open.dispatchEvent("click");
      await section.dispatchEvent("click");
    }
    const block = page.locator(`.opblock-${method}:has([data-path="${path}"])`);
    if (!(await block.getAttribute("class")).includes("is-open"))
      await block.locator(".opblock-summary-control").dispatchEvent("click");
    await block.locator(".execute").waitFor();
    for (const [name, value] of Object.entries<any>(parameters)) {
      const control = block.locator(`tr[data-param-name="${name}"]`).locator("input, textarea, select");
      await (Array.isArray(value) ? control.selectOption(value) : control.fill(value));
    }
    if (body) await block.locator(".body-param__text").fill(body);
    let response: any;
    for (let tries = 0; !response; tries++) {
      // Swagger takes in what was typed, and an example body, only after a pause. Until then, Execute may do nothing.
      await page.waitForTimeout(500);
      const sent = page.waitForRequest((each) => new URL(each.url()).pathname === path, { timeout: 8000 });
      sent.catch(() => {});
      await block.locator(".execute").dispatchEvent("click");
      response = await sent.then(
        (request) => request.response(),
        async (error) => {
          if (tries > 0) throw new Error(`${error.message}\n${await block.innerText()}`);
        },
      );
    }
    await block.locator(".live-responses-table").waitFor();
    const search = decodeURIComponent(new URL(response.url()).search);
    return {
      status: response.status(),
      body: await response.json(),
      search,
      shown: block.locator(".live-responses-table"),
    };
  }

  test(
    "sends nothing that was not filled in, and filters, fields and pages that were",
    async () => {
      expect(await tryIt("album", "get", "/api/albums")).toMatchObject({ status: 200, search: "" });
      const parameters = {
        include: "artist",
        "page[size]": "1",
        filter: '[{"name": "title", "op": "ne", "val": "a,b&c"}]',
        "filter[id]": '{"ge": "1", "lt": "500"}',
        "filter[artist]": "1",
        "fields[album]": ["title"],
        fields: '{"artist": "name"}',
      };
      const { status, search, body } = await tryIt("album", "get", "/api/albums", { parameters });
      expect(search.slice(1).split(/&(?!c)/)).toEqual([
        "include=artist",
        "page[size]=1",
        `filter=${parameters.filter}`,
        "filter[id][ge]=1",
        "filter[id][lt]=500",
        "filter[artist]=1",
        "fields[album]=title",
        "fields[artist]=name",
      ]);
      expect(status).toBe(200);
      expect(body.data.map((each) => Object.keys(each.attributes))).toEqual([["title"]]);
      expect(body.included).toMatchObject([{ type: "artist", id: "1" }]);
    },
    SLOW,
  );

  test(
    "writes without a token, and shows a name with markup as text",
    async () => {
      const name = "<img src=x onerror=alert(1)>";
      const body = JSON.stringify({ data: { type: "playlist", attributes: { name } } });
      const { status, shown } = await tryIt("playlist", "post", "/api/playlists", { body });
      expect(status).toBe(201);
      expect(await shown.textContent()).toContain(name);
      expect(await browser.page.locator('img[src="x"]').count()).toBe(0);
    },
    SLOW,
  );

  test("has logged no error, and asked for nothing outside", () => {
    expect([browser.errors, browser.outside]).toEqual([[], []]);
  });

  test(
    "is refused without a token, and let in with one from the demo route",
    async () => {
      const { page, errors, outside } = browser;
      expect((await tryIt("genre", "post", "/api/genres")).status).toBe(401);
      const token = (await tryIt("demo", "post", "/demo/token")).body.access_token;
      await page.locator(".btn.authorize").click();
      await page.locator(".modal-ux input").fill(token);
      await page.locator(".modal-ux .authorize").click();
      await page.locator(".modal-ux .btn-done").click();
      expect((await tryIt("genre", "post", "/api/genres")).status).toBe(201);
      // Chromium itself logs every response that is an error.
      expect([errors, outside]).toEqual([[expect.stringContaining("401")], []]);
    },
    SLOW,
  );
});
