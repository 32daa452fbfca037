import { base, root, settings } from "./page.ts";

declare const SwaggerUIBundle: (options: object) => void;

document.documentElement.classList.toggle("dark-mode", matchMedia("(prefers-color-scheme: dark)").matches);
document.head.append(
  Object.assign(document.createElement("style"), {
    textContent: "body { margin: 0 } .swagger-ui .parameters textarea { min-height: 4em; max-width: 340px }",
  }),
);

const spec = await (await fetch(`${base}${settings.docs}/json`)).json();

SwaggerUIBundle({
  domNode: root,
  spec: base ? { servers: [{ url: base }], ...spec } : spec,
  validatorUrl: null,
  docExpansion: "none",
  tryItOutEnabled: true,
  deepLinking: true,
  defaultModelsExpandDepth: 0,
});
