// Runs before and after packing. The checkout's `exports` name the source, so that it and a Git install need no
// build. For the time of packing, they name JavaScript and declarations instead.
import { rm } from "node:fs/promises";

type Target = string | { types: string; default: string };

function built(target: Target): Target {
  if (typeof target !== "string" || !target.startsWith("./src/")) return target;
  const stem = target.replace(/^\.\/src\/(.*)\.ts$/, "./dist/$1");
  return { types: `${stem}.d.ts`, default: `${stem}.js` };
}

const source = (target: Target): Target =>
  typeof target === "string" ? target : target.default.replace(/^\.\/dist\/(.*)\.js$/, "./src/$1.ts");

type Versions = Record<string, string>;

/** The explorer's page is bundled from these. A Git install does that itself, and a tarball has the result. */
const BUNDLED = ["@tanstack/react-query", "react", "react-dom", "swagger-ui-dist"];

async function rewriteManifest(rewrite: (target: Target) => Target, from: string, to: string): Promise<void> {
  const manifest: Record<string, Versions> & { exports: Record<string, Target> } =
    await Bun.file("package.json").json();
  for (const [name, target] of Object.entries(manifest.exports)) manifest.exports[name] = rewrite(target);
  const [left, joined] = [manifest[from], manifest[to]] as [Versions, Versions];
  for (const name of BUNDLED.filter((each) => each in left)) {
    joined[name] = left[name] as string;
    delete left[name];
  }
  manifest[to] = Object.fromEntries(Object.entries(joined).sort(([a], [b]) => (a < b ? -1 : 1)));
  await Bun.write("package.json", `${JSON.stringify(manifest, null, 2)}\n`);
}

async function embedExplorer(): Promise<void> {
  const { loadAssets } = await import("../src/explorer/assets.ts");
  await Bun.write(
    "dist/explorer/assets.js",
    `export const loadAssets = async () => (${JSON.stringify(await loadAssets())});\n`,
  );
  await rm("dist/explorer/assets.js.map");
  const files = [
    ...BUNDLED.map((name) => `${name}/LICENSE`),
    "swagger-ui-dist/NOTICE",
    "swagger-ui-dist/swagger-ui-bundle.js.LICENSE.txt",
  ];
  const notices = await Promise.all(
    files.map(async (file) => `${file}\n\n${await Bun.file(`node_modules/${file}`).text()}`),
  );
  await Bun.write("dist/explorer/LICENSES.txt", notices.join("\n\n"));
}

await rm("dist", { recursive: true, force: true });
if (Bun.argv[2] === "after") await rewriteManifest(source, "devDependencies", "dependencies");
else {
  const tsc = [process.execPath, "node_modules/typescript/bin/tsc", "--project", "tsconfig.build.json"];
  // Standard output is for the name of the tarball.
  if (!Bun.spawnSync(tsc, { stdout: 2, stderr: 2 }).success) process.exit(1);
  await embedExplorer();
  await rewriteManifest(built, "dependencies", "devDependencies");
}
