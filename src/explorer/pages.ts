import type { Settings } from "./settings.ts";

const escaped = (text: string): string => text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);

const POLICY = "default-src 'self'; base-uri 'none'; frame-ancestors 'none'";

const pages = {
  explorer: { title: "Explorer", style: "index.css", scripts: ["main.js"], policy: POLICY },
  docs: {
    title: "API docs",
    style: "swagger.css",
    scripts: ["swagger.js", "docs.js"],
    policy: `${POLICY}; img-src 'self' data:; style-src 'self' 'unsafe-inline'`,
  },
};

/** Every URL in it is relative, so it works in a group and behind a proxy. */
export function page(name: keyof typeof pages, settings: Settings): Response {
  const { title, style, scripts, policy } = pages[name];
  const url = (file: string): string => escaped(`${settings.up}${settings.own.slice(1)}/${file}`);
  const html = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title} · elysia-jsonapi</title>
<link rel="icon" href="${url("icon.svg")}">
<link rel="stylesheet" href="${url(style)}">
${scripts.map((script) => `<script ${script === "swagger.js" ? "defer" : 'type="module"'} src="${url(script)}"></script>`).join("\n")}
</head>
<body>
<div id="root" data-settings="${escaped(JSON.stringify(settings))}"></div>
<noscript>This page needs JavaScript.</noscript>
</body>
</html>`;
  const headers = {
    "content-type": "text/html; charset=utf-8",
    "content-security-policy": policy,
    "cache-control": "no-cache",
  };
  return new Response(html, { headers });
}

const types: Readonly<Record<string, string>> = { js: "text/javascript", css: "text/css", svg: "image/svg+xml" };

let loading: Promise<Record<string, string>> | undefined;

export async function asset(name: string): Promise<Response> {
  loading ??= import("./assets.ts").then(({ loadAssets }) => loadAssets());
  const assets = await loading;
  if (!Object.hasOwn(assets, name)) return new Response("The explorer has no such file.", { status: 404 });
  const type = `${types[name.split(".").at(-1) as string]}; charset=utf-8`;
  return new Response(assets[name], {
    headers: { "content-type": type, "cache-control": "no-cache", "x-content-type-options": "nosniff" },
  });
}
