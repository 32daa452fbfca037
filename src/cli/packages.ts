import { dirname } from "node:path";
import { CommandError } from "./command-error.ts";

export function isInstalled(name: string, folder = process.cwd()): boolean {
  return [name, `${name}/package.json`].some((specifier) => {
    try {
      return Boolean(Bun.resolveSync(specifier, folder));
    } catch {
      return false;
    }
  });
}

/** Loads a file or a package as the project's own code would. */
export async function load<T>(specifier: string, name: string, failure: string, folder = process.cwd()): Promise<T> {
  try {
    const found = (await import(Bun.resolveSync(specifier, folder)))[name];
    if (found) return found;
  } catch (cause) {
    if (!/MODULE_NOT_FOUND/.test(String((cause as { code?: string }).code))) throw new CommandError(failure, { cause });
  }
  throw new CommandError(failure);
}

/** Prisma's adapter for each server, and the driver that it brings. */
export const adapters = {
  postgresql: { name: "@prisma/adapter-pg", driver: "pg", label: "PostgreSQL" },
  mysql: { name: "@prisma/adapter-mariadb", driver: "mariadb", label: "MySQL" },
} as const;

/** An export of the adapter or, with `ofDriver`, of its driver. */
export function loadFromAdapter<T>(provider: keyof typeof adapters, exported: string, ofDriver = false): Promise<T> {
  const { name, driver, label } = adapters[provider];
  const failure = `${label} needs the package ${name}.`;
  if (!isInstalled(name)) throw new CommandError(failure);
  return ofDriver
    ? load(driver, exported, failure, dirname(Bun.resolveSync(name, process.cwd())))
    : load(name, exported, failure);
}
