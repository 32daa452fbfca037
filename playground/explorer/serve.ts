import { Elysia } from "elysia";

const HEADERS = {
  "cache-control": "no-cache",
  "content-security-policy": "default-src 'self'; base-uri 'none'; frame-ancestors 'none'",
  "x-content-type-options": "nosniff",
};

/** The explorer at `/`. It is bundled now and kept in memory, so there is no build step and nothing to go stale. */
export async function explorerPage() {
  const { outputs } = await Bun.build({
    entrypoints: [`${import.meta.dir}/main.tsx`, `${import.meta.dir}/styles/index.css`],
    naming: "[name].[ext]",
    target: "browser",
    minify: true,
    jsx: { runtime: "automatic", development: false },
    define: { "process.env.NODE_ENV": '"production"' },
  });
  const files: [path: string, content: Blob][] = [
    ["/", Bun.file(`${import.meta.dir}/index.html`)],
    ["/explorer/icon.svg", Bun.file(`${import.meta.dir}/icon.svg`)],
    ...outputs.map((output): [string, Blob] => [`/explorer/${output.path.replace("./", "")}`, output]),
  ];
  const app = new Elysia();
  for (const [path, content] of files) {
    const [body, headers] = [await content.arrayBuffer(), { ...HEADERS, "content-type": content.type }];
    app.get(path, () => new Response(body, { headers }), { detail: { hide: true } });
  }
  return app;
}
