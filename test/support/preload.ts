import { afterAll } from "bun:test";
import { prismaSchema } from "elysia-jsonapi/prisma";
import { blog } from "./blog.ts";
import { clientClass, closeDatabases, sqlKinds } from "./databases.ts";

// Here, generating the clients that most tests share counts against no test's time limit.
await Promise.all(sqlKinds.map((provider) => clientClass(prismaSchema(blog, { provider }))));

afterAll(closeDatabases);
