import { resource, schema, t } from "elysia-jsonapi";
import type { Provider } from "elysia-jsonapi/prisma";
import { adapterFor, atEnd, clientClass, emptyDatabase, runScript } from "../support/databases.ts";

/** A Prisma schema that was not printed from resources. */
export const legacyModels = (provider: Provider) => `
generator client {
  provider = "prisma-client"
  output   = "./generated"
}
datasource db {
  provider = "${provider}"
}
model Account {
  key     String   @id @default(cuid()) @map("account_key")
  name    String   @map("full_name")
  plan    String   @default(dbgenerated("'free'"))
  token   String   @default(uuid())
  touched DateTime @updatedAt
  nick    String?
  @@map("accounts")
}
model Ticket {
  id      Int     @id @default(autoincrement())
  secret  String  // @default("")
  owner   String
  helper  String?
  @@map("tickets")
}
model Counter {
  id Int @id @default(autoincrement())
  @@map("counters")
}
model Named {
  id    String @id
  owner String
  @@map("named")
}`;

const serial = { sqlite: "INTEGER", postgresql: "SERIAL", mysql: "INTEGER AUTO_INCREMENT" };

/** The URL of a new database with that schema's tables. */
export async function legacyDatabase(provider: Provider): Promise<string> {
  const url = await emptyDatabase(provider);
  const text = "VARCHAR(99)";
  await runScript(
    provider,
    url,
    `CREATE TABLE accounts (account_key ${text} PRIMARY KEY, full_name ${text} NOT NULL, plan ${text} NOT NULL DEFAULT 'free',
       token ${text} NOT NULL, touched ${provider === "postgresql" ? "TIMESTAMP" : "DATETIME"}(3) NOT NULL, nick ${text});
     CREATE TABLE tickets (id ${serial[provider]} PRIMARY KEY, secret ${text} NOT NULL, owner ${text} NOT NULL, helper ${text},
       FOREIGN KEY (owner) REFERENCES accounts (account_key));
     CREATE TABLE counters (id INT PRIMARY KEY);
     CREATE TABLE follows (account ${text} NOT NULL, ticket INTEGER NOT NULL, since INTEGER NOT NULL,
       FOREIGN KEY (account) REFERENCES accounts (account_key));
     CREATE VIEW named AS SELECT account_key AS id, max(account_key) AS owner FROM accounts GROUP BY account_key`,
  );
  return url;
}

export async function openLegacy(provider: Provider) {
  const [PrismaClient, url] = await Promise.all([clientClass(legacyModels(provider)), legacyDatabase(provider)]);
  const prisma = new PrismaClient({ adapter: adapterFor(provider, url) });
  atEnd(() => prisma.$disconnect());
  return prisma;
}

export const account = resource("account", { table: "accounts" })
  .id("string", { column: "account_key", generated: true })
  .attr("name", t.String(), { column: "full_name" })
  .attr("plan", t.String(), { generated: true })
  .attr("token", t.String(), { generated: true, readOnly: true });

export const accounts = schema(account);
