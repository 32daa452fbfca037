import type { ReactNode } from "react";
import { client, headers } from "./client.ts";
import { Form } from "./form.tsx";

/** Takes a line such as `GH-1 Fix the login` for each issue. Importing a key again updates its issue. */
const importLines = (project: string, text: string) =>
  client.atomic((tx) => {
    for (const line of text.split("\n").filter((each) => each.trim())) {
      // Cells that are pasted from a spreadsheet have tabs between them.
      const [externalId, ...words] = line.trim().split(/\s+/);
      tx.issue.upsert({ project, externalId, title: words.join(" ") }, { on: ["project", "externalId"] });
    }
  });

async function download(project: string): Promise<void> {
  const url = `/api/projects/${project}/issues?fields[issue]=number,title,status`;
  const response = await fetch(url, { headers: { ...headers, accept: "text/csv" } });
  if (!response.ok) throw new Error(`The export got a ${response.status}.`);
  Object.assign(document.createElement("a"), {
    href: URL.createObjectURL(await response.blob()),
    download: "issues.csv",
  }).click();
}

export const Transfer = ({ project }: { project: string }): ReactNode => (
  <section>
    <h2>Import and export</h2>
    <Form button="Import" send={(field) => importLines(project, field("lines"))}>
      <textarea name="lines" aria-label="lines" placeholder="GH-1 Fix the login" />
    </Form>
    <Form button="Export CSV" send={() => download(project)} />
  </section>
);
