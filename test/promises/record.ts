// Writes the data files of a release's folder. Run it once, in a checkout of that release, with both database servers
// and their dump tools: bun test/promises/record.ts RELEASE

import { existsSync } from "node:fs";
import { $ } from "bun";
import { type Provider, prismaSchema } from "elysia-jsonapi/prisma";
import { migrationSql } from "../../src/cli/schema-engine.ts";
import { closeDatabases } from "../support/databases.ts";
import { mysqlTables } from "../support/mysql.ts";
import { command, newDatabase, newProject, startPlayground } from "./machine.ts";

const folder = `${import.meta.dir}/${process.argv[2]}`;
if (existsSync(`${folder}/data/sqlite`)) throw new Error(`${folder} has its data already, and is frozen.`);
const { press } = await import(`${folder}/resources.ts`);
const { storeAt } = await import(`${folder}/stores.ts`);
const { keep, playgroundSeed, changePlayground, write } = await import(`${folder}/data/history.ts`);

async function dump(provider: Provider, url: string, withTables: boolean): Promise<string> {
  if (provider === "sqlite")
    return $`sqlite3 ${url.slice("file:".length)} ${withTables ? ".dump" : ".dump --data-only --nosys"}`.text();
  if (provider === "postgresql") {
    const text = await $`pg_dump --column-inserts --no-owner ${withTables ? [] : ["--data-only"]} ${url}`.text();
    // Comments, psql's own commands and settings that only some versions of the server have.
    return text.replace(/^(--.*|\\.*|SET \w*timeout.*|)\n/gm, "");
  }
  const { hostname, port, username, password, pathname } = new URL(url);
  const flags = ["--compact", "--no-create-info", "--complete-insert", "--skip-extended-insert", "--hex-blob"];
  const text = await $`mariadb-dump -h${hostname} -P${port} -u${username} ${flags} ${pathname.slice(1)}`
    .env({ ...process.env, MYSQL_PWD: password })
    .text();
  return `SET foreign_key_checks = 0;\n${text.replace(/^\/\*M!.*\n/, "")}`;
}

try {
  for (const provider of ["sqlite", "postgresql", "mysql"] as const) {
    const save = (name: string, text: string) => Bun.write(`${folder}/data/${provider}/${name}`, text);
    const schema = prismaSchema(press, { provider });
    const tables = await (provider === "mysql" ? mysqlTables(schema) : migrationSql(provider, undefined, schema));
    await save("schema.prisma", schema);
    await save("tables.sql", tables);
    const url = await newDatabase(provider, tables);
    const store = await storeAt(provider, url);
    await write(store);
    await save("kept.json", `${JSON.stringify(await keep(store), null, 2)}\n`);
    await save("rows.sql", await dump(provider, url, false));
    if (provider === "mysql") continue;

    const [DATABASE_URL, SEED] = [await newDatabase(provider), `${newProject()}/seed.json`];
    await Bun.write(SEED, JSON.stringify(playgroundSeed));
    {
      await using playground = await startPlayground({ DATABASE_URL, SEED });
      await changePlayground(playground.origin);
    }
    await save("playground.sql", await dump(provider, DATABASE_URL, true));
  }

  const project = newProject();
  await command(project, "generate", "--resources", `${folder}/resources.ts`);
  await Bun.write(`${folder}/data/sqlite/generated.prisma`, Bun.file(`${project}/prisma/schema.prisma`));
} finally {
  await closeDatabases();
}
