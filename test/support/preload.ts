import { afterAll } from "bun:test";
import { prismaSchema } from "elysia-jsonapi/prisma";
import { blog } from "./blog.ts";
import { clientClass, closeDatabases, providers } from "./databases.ts";

// Here, generating the clients that most tests share counts against no test's time limit.
await Promise.all(providers.map((provider) => clientClass(prismaSchema(blog, { provider }))));

afterAll(closeDatabases);
