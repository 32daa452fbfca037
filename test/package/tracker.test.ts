import { beforeAll, expect, setDefaultTimeout, test } from "bun:test";
import { cpSync } from "node:fs";
import type { Page } from "playwright-core";
import { chromiumPath, openPage } from "../support/browser.ts";
import { emptyDatabase, providers } from "../support/databases.ts";
import { projectRoot, SLOW } from "../support/shared.ts";
import { emptyFolder, environmentOf, sourceFor, succeed, withScratchFolder } from "./install.ts";
import { start } from "./serving.ts";

setDefaultTimeout(SLOW);
withScratchFolder();

let folder: string;
let env: Record<string, string>;

beforeAll(async () => {
  [folder, env] = [emptyFolder(), environmentOf("bun")];
  const filter = (path: string) => !/(node_modules|generated|types|\.lock|\.tgz|\.db[-\w]*)$/.test(path);
  cpSync(`${projectRoot}/examples/tracker`, folder, { recursive: true, filter });
  cpSync(await sourceFor("bun", "tarball"), `${folder}/elysia-jsonapi.tgz`);
  await succeed(folder, ["bun", "install"], env);
}, SLOW);

test("the front end checks against the API's declarations, without Bun's types", async () => {
  await succeed(folder, ["bun", "run", "check"], env);
  await Bun.write(
    `${folder}/web/slip.ts`,
    'import { client } from "./client.ts";\nclient.issue.list({ sort: "titel" });',
  );
  await expect(succeed(folder, ["bun", "run", "check"], env)).rejects.toThrow(`Did you mean '"title"'`);
});

/** Someone at a browser tab. */
function person(page: Page) {
  page.setDefaultTimeout(15_000);
  const shows = (label: string, text: string | RegExp) =>
    page.getByLabel(label, { exact: true }).filter({ hasText: text }).waitFor();
  async function submit(button: string, fields: Record<string, string> = {}) {
    const form = page.getByRole("form", { name: button, exact: true });
    for (const [name, value] of Object.entries(fields)) {
      const field = form.getByLabel(name, { exact: true });
      await (name === "role" ? field.selectOption(value) : field.fill(value));
    }
    await form.getByRole("button").click();
  }
  const signUp = (name: string) => submit("Sign up", { name, email: `${name}@example.com`, password: "correct horse" });
  const token = () => page.evaluate(() => sessionStorage.getItem("token"));
  const press = (card: number, name: string) =>
    page.getByLabel(`Issue ${card}`).getByRole("button", { name, exact: true }).click();
  return { page, shows, submit, signUp, token, press };
}

test.skipIf(!chromiumPath).each(providers)(
  "on %s, two organisations work, and see nothing of each other",
  async (provider) => {
    const settings = { ...env, PORT: "0", DATABASE_URL: await emptyDatabase(provider) };
    await using server = start(folder, ["bun", "run", "start"], settings);
    const origin = `http://127.0.0.1:${await server.port()}`;
    const status = ["bunx", "elysia-jsonapi", "migrate", "status", "--schema", `prisma/${provider}/schema.prisma`];
    await succeed(`${folder}/api`, status, settings);
    await using browser = await openPage(origin);
    async function another() {
      const page = await browser.page.context().browser().newPage();
      await page.goto(origin);
      return person(page);
    }
    const [ada, bob, cy] = [person(browser.page), await another(), await another()];

    for (const [who, name, org] of [
      [ada, "ada", "Acme"],
      [bob, "bob", "Bolt"],
    ] as const) {
      await who.signUp(name);
      await who.submit("New organisation", { name: org });
      await who.submit("New project", { slug: "web" });
      await who.submit("New issue", { title: `<script>${org} crash</script>` });
      await who.shows("Issue 1", `<script>${org} crash</script>`);
      await who.submit("Comment on the project", { text: `${org} roadmap` });
      await who.page.getByText(`${name}: ${org} roadmap`).waitFor();
    }
    await ada.submit("New project", { slug: "web" });
    await ada.shows("New project", /Another project/);

    await cy.signUp("cy");
    await cy.page.getByRole("button", { name: "Log out" }).click();
    await cy.submit("Log in", { email: "cy@example.com", password: "wrong horse" });
    await cy.shows("Log in", "is wrong");
    await ada.submit("Invite", { email: "cy@example.com", role: "viewer" });
    await ada.shows("Members", "cy, viewer");
    await cy.submit("Log in", { email: "CY@example.com", password: "correct horse" });
    await cy.press(1, "done");
    await cy.page.getByLabel("Issue 1").getByRole("alert").waitFor();
    await ada.press(1, "doing");
    await cy.shows("doing", "Acme crash");
    await cy.press(1, "Comments");
    await cy.submit("Comment on the issue", { text: "Acme sees it too" });
    await cy.shows("Issue 1", "cy: Acme sees it too");

    await ada.submit("Import", { lines: "GH-1 Acme login\nGH-2 =Acme formula" });
    await ada.shows("Issue 3", "formula");
    await ada.submit("Import", { lines: "GH-1\tAcme logout" });
    await cy.shows("Issue 2", "logout");
    await ada.shows("Dashboard", "web: 2 todo");
    await ada.press(2, "Delete");
    await cy.shows("Dashboard", "web: 1 todo");
    const download = ada.page.waitForEvent("download");
    await ada.submit("Export CSV");
    expect(await Bun.file(await (await download).path()).text()).toMatch(
      /number,title,status\r?\n1,1,.*Acme crash.*doing\r?\n4,3,"?'=Acme formula"?,todo\r?\n$/,
    );
    await ada.page.getByLabel("Search").fill("crash");
    await ada.page.getByLabel("Issue 3").waitFor({ state: "detached" });
    await ada.shows("Issue 1", "Acme crash");

    expect(await ada.page.locator("body").innerText()).not.toMatch(/Bolt|bob/);
    expect(await bob.page.locator("body").innerText()).not.toMatch(/Acme|ada|cy,/);
    const headers = { authorization: `Bearer ${await bob.token()}`, "content-type": "application/vnd.api+json" };
    const asBob = (path: string, method = "GET", data?) =>
      fetch(`${origin}/api/${path}`, { method, headers, body: data && JSON.stringify({ data }) });
    for (const path of [
      "users",
      "orgs",
      "memberships?include=user",
      "projects?include=org",
      "issues?searchText=crash",
      "comments?include=subject",
    ])
      expect(await (await asBob(path)).text()).toMatch(/^(?!.*(Acme|ada@|cy@|passwordHash)).*(Bolt|bob@)/s);
    const project = { data: { type: "project", id: "1" } };
    const intrusions = [
      asBob("issues/1"),
      asBob("issues/1", "DELETE"),
      asBob("issues", "POST", { type: "issue", attributes: { title: "x" }, relationships: { project } }),
      asBob("comments", "POST", { type: "comment", attributes: { text: "x" }, relationships: { subject: project } }),
    ];
    expect((await Promise.all(intrusions)).map((response) => response.status)).toEqual([404, 404, 404, 404]);

    const token = await bob.token();
    await bob.page.goto(`${origin}/explorer?type=issue`);
    await bob.shows("Result", "Log in first");
    await bob.page.getByRole("button", { name: "Token or headers" }).click();
    await bob.page.locator("dialog textarea").fill(token);
    await bob.page.getByRole("button", { name: "Use them" }).click();
    await bob.shows("Result", /<script>Bolt crash<\/script>.*1 record/s);
    expect([browser.errors.filter((line) => !line.includes("status of 409")), browser.outside]).toEqual([[], []]);
  },
);
