import { beforeAll, describe, expect, test } from "bun:test";
import { SLOW } from "../support/shared.ts";
import { importProjects } from "./project.ts";

const project = importProjects()();

describe("importing a folder of schema files", () => {
  let imported: any;

  beforeAll(async () => {
    project.copy(`${import.meta.dir}/shop`, "models");
    imported = await project.run("import", "models");
  }, SLOW);

  test("writes what a person would", async () => {
    const text = await project.file("src/resources.ts").text();
    expect(text).toContain(`
const orderLine = resource("orderLine", { table: "order_lines", dbSchema: "sales" })
  .attr("quantity", t.Integer(), { default: 1 })
  .belongsTo("order", "order", { onDelete: "cascade" })
  .belongsTo("product", "product", { column: "sku" })
  .hasMany("refunds", "refund")
  .id(["order", "product"]);
`);
    const user = (await project.resources()).get("user");
    expect(user.description).toBe("Someone who can sign in.\nStaff are users too.");
    expect(user.fields.get("email").description).toBe("Where receipts go.");
  });

  test("lists what it cannot express, on the terminal and in the file", async () => {
    const listed = [...imported.output.matchAll(/^ {2}- (.*)/gm)].map(([, note]) => note);
    expect(listed.map((note) => note.split(" ")[0])).toEqual([
      ...["Log", "Product.search", "Product.legacy", "User.passwordHash", "User.wakes"],
      ...["ApiKey.token", "ApiKey"],
    ]);
    const text = await project.file("src/resources.ts").text();
    expect([...text.matchAll(/^\/\/ Note: (.*)/gm)].map(([, note]) => note)).toEqual(listed);
  });
});
