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

async function rewriteExports(rewrite: (target: Target) => Target): Promise<void> {
  const manifest: { exports: Record<string, Target> } = await Bun.file("package.json").json();
  for (const [name, target] of Object.entries(manifest.exports)) manifest.exports[name] = rewrite(target);
  await Bun.write("package.json", `${JSON.stringify(manifest, null, 2)}\n`);
}

await rm("dist", { recursive: true, force: true });
if (Bun.argv[2] === "after") await rewriteExports(source);
else {
  const tsc = [process.execPath, "node_modules/typescript/bin/tsc", "--project", "tsconfig.build.json"];
  // Standard output is for the name of the tarball.
  if (!Bun.spawnSync(tsc, { stdout: 2, stderr: 2 }).success) process.exit(1);
  await rewriteExports(built);
}
