import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { readdirSync } from "node:fs";
import { emptyDatabase, runScript, sqlKinds } from "../support/databases.ts";
import { SLOW } from "../support/shared.ts";
import { document, importProjects } from "./project.ts";

setDefaultTimeout(SLOW);

const newProject = importProjects();

/** What both databases have: tenants whose column every key shares. */
const tables = ({ serial, state, time }) => `
  CREATE TABLE tenants (id ${serial} PRIMARY KEY, name VARCHAR(80) NOT NULL UNIQUE);
  CREATE TABLE projects (
    id ${serial} PRIMARY KEY, tenant_id INT NOT NULL, slug VARCHAR(40) NOT NULL, state ${state} NOT NULL DEFAULT 'in progress',
    order_count INT NOT NULL DEFAULT 0, deleted_at ${time} NULL, UNIQUE (tenant_id, id),
    CONSTRAINT projects_slug UNIQUE (tenant_id, slug), FOREIGN KEY (tenant_id) REFERENCES tenants (id) ON DELETE CASCADE);
  CREATE TABLE orders (
    tenant_id INT NOT NULL, number INT NOT NULL, project_id INT NOT NULL, total DECIMAL(8, 3) NOT NULL DEFAULT 0, PRIMARY KEY (tenant_id, number),
    FOREIGN KEY (tenant_id) REFERENCES tenants (id), FOREIGN KEY (tenant_id, project_id) REFERENCES projects (tenant_id, id));
  CREATE TABLE order_lines (
    tenant_id INT NOT NULL, order_number INT NOT NULL, position SMALLINT NOT NULL, for_project_id INT, note TEXT, details JSON,
    PRIMARY KEY (tenant_id, order_number, position),
    FOREIGN KEY (tenant_id, order_number) REFERENCES orders (tenant_id, number) ON DELETE CASCADE,
    FOREIGN KEY (tenant_id, for_project_id) REFERENCES projects (tenant_id, id));
  CREATE INDEX orders_by_total ON orders (tenant_id, total DESC);
  CREATE TABLE journal (line TEXT);
  CREATE VIEW project_totals AS SELECT project_id AS id, SUM(total) AS total FROM orders GROUP BY project_id;`;

const rows = `
  INSERT INTO tenants (name) VALUES ('Acme'), ('Zeta');
  INSERT INTO projects (tenant_id, slug) VALUES (1, 'web'), (2, 'web');
  INSERT INTO orders (tenant_id, number, project_id, total) VALUES (1, 1, 1, 9.125), (2, 1, 2, 1);
  INSERT INTO order_lines (tenant_id, order_number, position, for_project_id) VALUES (1, 1, 1, 1), (1, 1, 2, NULL);
  INSERT INTO events (id, year, kind) VALUES (1, 2024, 'old');`;

const scripts = {
  postgresql: `
    CREATE TYPE project_state AS ENUM ('in progress', 'done');
    ${tables({ serial: "SERIAL", state: "project_state", time: "TIMESTAMPTZ" })}
    CREATE SCHEMA people;
    CREATE TABLE people.users (id UUID PRIMARY KEY DEFAULT gen_random_uuid(), email TEXT NOT NULL, tags TEXT[], left_at TIMESTAMP, state project_state NOT NULL DEFAULT 'done');
    CREATE UNIQUE INDEX present_emails ON people.users (email) WHERE left_at IS NULL AND state <> 'in progress';
    CREATE UNIQUE INDEX long_emails ON people.users (email, left_at) WHERE length(email) > 9;
    ALTER TABLE projects ADD owner_id UUID REFERENCES people.users;
    CREATE TABLE events (id INT NOT NULL, year INT NOT NULL, kind TEXT NOT NULL, tenant_id INT REFERENCES tenants, PRIMARY KEY (id, year)) PARTITION BY RANGE (year);
    CREATE TABLE events_old PARTITION OF events FOR VALUES FROM (0) TO (2025);
    CREATE TABLE events_new PARTITION OF events DEFAULT;
    CREATE FUNCTION count_order() RETURNS trigger LANGUAGE plpgsql AS $$
      BEGIN UPDATE projects SET order_count = order_count + 1 WHERE id = NEW.project_id; RETURN NEW; END $$;
    CREATE TRIGGER counting AFTER INSERT ON orders FOR EACH ROW EXECUTE FUNCTION count_order();
    ${rows}`,
  mysql: `
    ${tables({ serial: "INT AUTO_INCREMENT", state: "ENUM('in progress', 'done', 'it''s 100%')", time: "DATETIME(3)" })}
    CREATE TABLE \`odd names\` (
      \`2nd id\` BIGINT UNSIGNED AUTO_INCREMENT PRIMARY KEY, flag TINYINT(1) NOT NULL DEFAULT 1, perms SET('r', 'w'), said VARCHAR(9) DEFAULT 'a"b''c',
      made TIMESTAMP NOT NULL DEFAULT CURRENT_TIMESTAMP, twice INT AS (flag * 2), spot POINT, parent BIGINT UNSIGNED, raw BLOB, born YEAR,
      FOREIGN KEY (parent) REFERENCES \`odd names\` (\`2nd id\`) ON DELETE SET NULL) COMMENT 'Ends a */ comment';
    INSERT INTO \`odd names\` (perms) VALUES ('r,w');
    CREATE TABLE events (id INT NOT NULL, year INT NOT NULL, kind TEXT NOT NULL, PRIMARY KEY (id, year))
      PARTITION BY RANGE (year) (PARTITION old VALUES LESS THAN (2025), PARTITION new VALUES LESS THAN MAXVALUE);
    CREATE TRIGGER counting AFTER INSERT ON orders FOR EACH ROW UPDATE projects SET order_count = order_count + 1 WHERE id = NEW.project_id;
    ${rows}`,
};

describe.each(sqlKinds.filter((kind) => kind !== "sqlite"))("importing %s from its URL", (provider) => {
  test("writes a project whose every list and include answers, whose writes work, and that passes check", async () => {
    const url = await emptyDatabase(provider);
    await runScript(provider, url, scripts[provider]);
    const { run, serve, file, folder, typeErrors } = newProject();
    // A server that trusts its own machine ignores a password.
    const given = new URL(url);
    const secret = given.password || "not-to-be-seen";
    if (!given.password && provider === "postgresql") given.password = secret;
    const { code, output, errors } = await run("import", given.href);
    expect([code, errors]).toEqual([0, ""]);
    expect(output).toContain("run `elysia-jsonapi run src/server.ts`");
    expect(output).toContain("journal is left out");
    const written = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((each) => each.isFile());
    for (const text of [
      output,
      ...(await Promise.all(written.map((each) => Bun.file(`${each.parentPath}/${each.name}`).text()))),
    ])
      expect(text).not.toContain(secret);

    const declared = await file("src/resources.ts").text();
    expect(declared).toMatch(/\.unique\(\["tenant", "slug"\]/);
    expect(declared).toMatch(/\.index\(\["tenant", "-total"\]/);
    expect(declared).toContain('.id(["tenantId", "order", "position"])');
    if (provider === "postgresql") {
      expect(declared).toContain('where: { leftAt: null, state: { ne: "in progress" } }');
      expect(output).toContain("is unique in (email, left_at) for some of its rows");
    }
    expect(await typeErrors()).toEqual([]);
    expect(await run("check", "--strict", "--url", url)).toMatchObject({
      code: 0,
      errors: "",
      output: expect.stringContaining("fit the resources"),
    });

    const { api } = await serve(url);
    const { types } = (await api.get("/")).body.meta;
    expect(Object.keys(types)).toContainValues(["tenant", "project", "order", "orderLine", "event", "projectTotal"]);
    for (const { path, relationships } of Object.values<any>(types))
      for (const include of ["", ...Object.keys(relationships)])
        expect([path, include, (await api.get(`/${path}?include=${include}`)).status]).toEqual([path, include, 200]);

    const order = (tenant, project) =>
      api.post(
        "/orders",
        document("order", { number: 2 }, { tenant: ["tenant", tenant], project: ["project", project] }),
      );
    expect([(await order("1", "2")).status, (await order("1", "1")).body.data.id]).toEqual([409, "1_2"]);
    const line = await api.post(
      "/order-lines?include=order.project",
      document("orderLine", { tenantId: 1, position: 1, details: { a: 1 } }, { order: ["order", "1_2"] }),
    );
    expect([line.body.data.id, line.body.included[1].attributes]).toMatchObject([
      "1_2_1",
      { orderCount: 2, state: "in progress" },
    ]);
    expect(
      (
        await api.patch(
          "/order-lines/1_2_1",
          document("orderLine", { note: "New" }, { project: ["project", "1"] }, "1_2_1"),
        )
      ).status,
    ).toBe(200);
    const taken = await api.post(
      "/projects",
      document("project", { slug: "web", state: "done" }, { tenant: ["tenant", "1"] }),
    );
    expect(taken.error.detail).toBe("Another project has the same tenant and slug.");
    const event = (id) => api.post("/events", document("event", { eventId: id, year: 2030, kind: "new" }));
    expect([(await event(2)).status, (await event(2)).error.detail]).toEqual([
      201,
      "Another event has the same eventId and year.",
    ]);
    expect([(await api.delete("/orders/1_2")).status, (await api.get("/order-lines")).ids]).toEqual([
      204,
      ["1_1_1", "1_1_2"],
    ]);
    if (provider === "mysql") {
      const odd = await api.post("/odd-names", document("oddName", { perms: "w" }));
      expect(odd.body.data.attributes).toMatchObject({ flag: true, perms: "w", said: "a\"b'c", twice: 2 });
    }
  });

  test("says in one line that a server cannot be reached or refuses the login, and writes nothing", async () => {
    const { run, folder } = newProject();
    const url = await emptyDatabase(provider);
    using vacated = Bun.listen({ hostname: "127.0.0.1", port: 0, socket: { data() {} } });
    const { port } = vacated;
    vacated.stop(true);
    for (const changes of [{ port }, { username: "nobody_at_all" }]) {
      const { code, errors } = await run(
        "import",
        Object.assign(new URL(url), { password: "not-to-be-seen", ...changes }).href,
      );
      expect([code, errors]).toEqual([1, expect.stringMatching(/^error: Could not connect to \w+:\/\/127[^\n]*\n$/)]);
      expect(errors).not.toContain("not-to-be-seen");
    }
    const { errors } = await run("import", url.replace(/\/\/[^@]*@/, "//user:12/not-to-be-seen@"));
    expect([errors, readdirSync(folder)]).toEqual([
      expect.stringMatching(/^error: The database URL cannot be read[^\n]*\n$/),
      [],
    ]);
  });
});
