import { expect, test } from "bun:test";
import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { catalogue } from "../../src/query/errors.ts";
import { defaultLimits } from "../../src/query/limits.ts";
import { compile } from "../support/compiler.ts";
import { projectRoot, SLOW } from "../support/shared.ts";

const pages = [
  "README.md",
  "CONTRIBUTING.md",
  ...readdirSync(`${projectRoot}/docs`)
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];

const read = (page) => readFileSync(resolve(projectRoot, page), "utf8");

/** The tutorial's blocks are separate files, which its own test writes, checks and runs. */
const compiled = pages.filter((page) => page !== "docs/tutorial.md");

test(
  "the code on each page compiles",
  async () => {
    const folder = `${import.meta.dir}/.generated`;
    rmSync(folder, { recursive: true, force: true });
    const config = {
      extends: "../../../tsconfig.json",
      compilerOptions: { noUnusedLocals: false, noUnusedParameters: false },
      include: ["*.ts"],
    };
    await Bun.write(`${folder}/tsconfig.json`, JSON.stringify(config));
    let blocks = 0;
    for (const page of compiled) {
      const code = [...read(page).matchAll(/^```ts\n(.*?)^```/gms)].map((match) => match[1]);
      blocks += code.length;
      await Bun.write(`${folder}/${page.replace("docs/", "")}.ts`, `${code.join("\n")}\nexport {};`);
    }
    expect(blocks).toBeGreaterThan(50);
    expect((await compile("7", folder)).diagnostics).toEqual([]);
  },
  SLOW,
);

test.each(pages)("every link on %s leads to a file, and to a heading in it", (page) => {
  const anchorsOf = (text) =>
    [...text.matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = [...read(page).matchAll(/]\((?!https?:)([^)#\s]*)(?:#([^)]+))?\)/g)].filter(([, path, anchor]) => {
    const target = resolve(projectRoot, path ? `${dirname(page)}/${path}` : page);
    return !existsSync(target) || (anchor && !anchorsOf(read(target)).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test("the README lists every page", () => {
  expect(pages.slice(1).filter((page) => !read("README.md").includes(`](${page})`))).toEqual([]);
});

test("every error code is documented with its status, and every limit by its name", () => {
  const documented = [...read("docs/errors.md").matchAll(/^\| `([a-z_]+)` \| (\d{3}) /gm)].map(
    ([, code, status]) => `${code} ${status}`,
  );
  expect(documented.sort()).toEqual(
    Object.entries(catalogue)
      .map(([code, [status]]) => `${code} ${status}`)
      .sort(),
  );
  expect(
    Object.keys(defaultLimits).filter((name) => !read("docs/configuration.md").includes(`| \`${name}\` |`)),
  ).toEqual([]);
});
