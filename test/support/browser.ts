import { expect } from "bun:test";
import type { Browser } from "playwright-core";

/** The Chromium on `PATH`, or `undefined`. For `test.skipIf(!chromiumPath)`. */
export const chromiumPath =
  ["chromium", "chromium-browser", "google-chrome"].map((name) => Bun.which(name)).find(Boolean) ?? undefined;
if (!chromiumPath) console.log("Skipping what needs a browser: there is no chromium on PATH.");

const isLoopback = ({ hostname }: URL) => ["127.0.0.1", "localhost", "[::1]"].includes(hostname);

async function launch(): Promise<Browser> {
  const { chromium } = await import("playwright-core");
  const args = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"];
  return chromium.launch({ executablePath: chromiumPath, args });
}

/**
 * Opens a URL in a browser of its own, which `await using` closes. `errors` gathers console errors and uncaught
 * exceptions; `outside` gathers the URLs outside loopback that the page asked for, which are blocked.
 */
export async function openPage(url: string) {
  const browser = await launch();
  try {
    const page = await browser.newPage();
    const errors: string[] = [];
    const outside: string[] = [];
    page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
    page.on("pageerror", (error) => errors.push(error.message));
    await page.context().route(
      (target) => !isLoopback(target),
      (route) => {
        outside.push(route.request().url());
        return route.abort();
      },
    );
    await page.goto(url);
    return { page, errors, outside, [Symbol.asyncDispose]: () => browser.close() };
  } catch (error) {
    await browser.close();
    throw error;
  }
}

/** Checks that an explorer shows a text in its first result, and that its link to Swagger works, with nothing from outside. */
export async function expectExplorer(url: string, text: string): Promise<void> {
  expect(await (await fetch(`${url}/_explorer/main.js`)).text()).toContain("Skip to the result");
  if (!chromiumPath) return;
  await using browser = await openPage(url);
  const { page, errors, outside } = browser;
  await page.locator("#result", { hasText: text }).waitFor();
  await page.getByRole("link", { name: "API docs" }).click();
  await page.locator(".opblock-tag").first().waitFor();
  expect([errors, outside]).toEqual([[], []]);
}
