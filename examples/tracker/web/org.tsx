import { useMutation, useQuery } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { Board } from "./board.tsx";
import { q } from "./client.ts";
import { Form, Input } from "./form.tsx";

function Dashboard({ org }: { org: string }): ReactNode {
  const { data: groups = [] } = useQuery(
    q.issue.aggregate.queryOptions({
      where: { project: { org: { id: org } } },
      by: { project: "project.slug", status: "status" },
      select: { issues: { count: true } },
      sort: "project",
      live: true,
    }),
  );
  const most = Math.max(1, ...groups.map(({ issues }) => issues));
  return (
    <section aria-label="Dashboard">
      <h2>Dashboard</h2>
      {groups.map(({ project, status, issues }) => (
        <div key={`${project} ${status}`}>
          <meter value={issues} max={most} /> {project}: {issues} {status}
        </div>
      ))}
    </section>
  );
}

export function Org({ id }: { id: string }): ReactNode {
  const [chosen, choose] = useState<string>();
  const { data: org } = useQuery(
    q.org.get.queryOptions(id, {
      select: { projects: { sort: "slug" }, memberships: { select: { role: true, user: true } } },
    }),
  );
  const create = useMutation(q.project.create.mutationOptions());
  const invite = useMutation(q.org.invite.mutationOptions());
  const current = chosen ?? org?.projects[0]?.id;
  return (
    <>
      <nav aria-label="Projects">
        {org?.projects.map((project) => (
          <button
            key={project.id}
            type="button"
            aria-pressed={project.id === current}
            onClick={() => choose(project.id)}
          >
            {project.slug}
          </button>
        ))}
        <Form
          button="New project"
          send={(field) => create.mutateAsync({ slug: field("slug"), org: id }).then((made) => choose(made.id))}
        >
          <Input name="slug" />
        </Form>
      </nav>
      {current && <Board key={current} project={current} />}
      <div className="columns">
        <Dashboard org={id} />
        <section aria-label="Members">
          <h2>Members</h2>
          {org?.memberships.map(({ id: key, role, user }) => (
            <div key={key}>
              {user?.name}, {role}
            </div>
          ))}
          <Form
            button="Invite"
            send={(field) =>
              invite.mutateAsync({ id, data: { email: field("email"), role: field("role") as "member" } })
            }
          >
            <Input name="email" />
            <select name="role" aria-label="role">
              <option>member</option>
              <option>viewer</option>
              <option>owner</option>
            </select>
          </Form>
        </section>
      </div>
    </>
  );
}
