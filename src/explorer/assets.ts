// The browser's files, bundled from the source when they are first asked for. Packing replaces this module with one that
// holds them, so that the package needs neither Bun nor React, and works inside a compiled binary.

const read = (specifier: string): Promise<string> => Bun.file(Bun.resolveSync(specifier, import.meta.dir)).text();

/** The text of each file, by its name. */
export async function loadAssets(): Promise<Record<string, string>> {
  const { outputs } = await Bun.build({
    entrypoints: ["main.tsx", "docs.ts", "styles/index.css"].map((name) => `${import.meta.dir}/app/${name}`),
    naming: "[name].[ext]",
    target: "browser",
    minify: true,
    jsx: { runtime: "automatic", development: false },
    define: { "process.env.NODE_ENV": '"production"' },
  });
  return {
    ...Object.fromEntries(
      await Promise.all(outputs.map(async (file) => [file.path.replace("./", ""), await file.text()])),
    ),
    "icon.svg": await read("./app/icon.svg"),
    "swagger.js": await read("swagger-ui-dist/swagger-ui-bundle.js"),
    "swagger.css": await read("swagger-ui-dist/swagger-ui.css"),
  };
}
