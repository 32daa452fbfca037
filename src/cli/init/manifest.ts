import own from "../../../package.json" with { type: "json" };
import type { Migratable } from "../../migrate/sql-text.ts";
import { CommandError } from "../command-error.ts";

type Versions = Record<string, string>;

export interface Manifest {
  scripts?: Versions;
  dependencies?: Versions;
  devDependencies?: Versions;
  optionalDependencies?: Versions;
  peerDependencies?: Versions;
  [other: string]: unknown;
}

/** They get the versions that the library is tested with. */
const packages = {
  dependencies: ["@prisma/client", "@sinclair/typebox", "elysia"],
  devDependencies: ["bun-types", "prisma", "typescript"],
} as const;

const scripts = {
  dev: "elysia-jsonapi dev",
  start: "elysia-jsonapi run src/server.ts",
  client: "elysia-jsonapi run src/client.ts",
  check: "tsc",
};

const versionIn = (manifest: Manifest, name: string): string | undefined =>
  [manifest.dependencies, manifest.devDependencies, manifest.optionalDependencies, manifest.peerDependencies].find(
    (group) => group?.[name] !== undefined,
  )?.[name];

/** Reads the text of a package.json. */
export function parseManifest(text: string): Manifest {
  let manifest: unknown;
  try {
    manifest = JSON.parse(text);
  } catch (error) {
    throw new CommandError(`package.json is not valid JSON: ${(error as Error).message}`);
  }
  if (manifest?.constructor !== Object) throw new CommandError("package.json must hold an object.");
  return manifest as Manifest;
}

/** Adds what the project needs, and changes nothing that is there. Returns the name of the development script. */
export function extendManifest(manifest: Manifest, from: string | undefined, provider: Migratable): string {
  // In a package with code of its own, `type` would change what the .js files mean.
  if (Object.keys(manifest).every((key) => /dependencies$/i.test(key)))
    Object.assign(manifest, { private: true, type: "module" });
  if (versionIn(manifest, own.name) === undefined) {
    // A bare version would fetch whatever has this name on the registry.
    if (from === undefined)
      throw new CommandError(
        `package.json does not list ${own.name}. Install it here first, or name its tarball or Git URL with --from.`,
      );
    manifest.dependencies = { ...manifest.dependencies, [own.name]: from };
  }
  // Prisma's command and its client must be of one version.
  const prisma = versionIn(manifest, "prisma") ?? versionIn(manifest, "@prisma/client");
  for (const group of ["dependencies", "devDependencies"] as const) {
    const adapter = provider === "postgresql" && group === "dependencies" ? (["@prisma/adapter-pg"] as const) : [];
    for (const name of [...packages[group], ...adapter].filter((each) => versionIn(manifest, each) === undefined)) {
      const version = (name.includes("prisma") && prisma) || own.devDependencies[name];
      manifest[group] = { ...manifest[group], [name]: version };
    }
  }
  const [development] = Object.entries(scripts).map(([usual, command]) => {
    const name = (manifest.scripts?.[usual] ?? command) === command ? usual : `api:${usual}`;
    manifest.scripts = { ...manifest.scripts, [name]: manifest.scripts?.[name] ?? command };
    return name;
  });
  return development as string;
}
