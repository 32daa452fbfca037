import { useMutation, useQuery } from "@tanstack/react-query";
import type { TrackerApi } from "@tracker/api";
import type { RecordOf } from "elysia-jsonapi/client";
import { type ReactNode, useState } from "react";
import { q } from "./client.ts";
import { Comments } from "./comments.tsx";
import { Form, Input } from "./form.tsx";
import { Transfer } from "./transfer.tsx";

const statuses = ["todo", "doing", "done"] as const;

function Card({ issue }: { issue: RecordOf<TrackerApi, "issue"> }): ReactNode {
  const [isOpen, setOpen] = useState(false);
  const update = useMutation(q.issue.update.mutationOptions());
  const remove = useMutation(q.issue.delete.mutationOptions());
  const error = update.error ?? remove.error;
  return (
    <article aria-label={`Issue ${issue.number}`}>
      <b>#{issue.number}</b> {issue.title}
      <div>{issue.description}</div>
      <div className="row">
        {statuses
          .filter((status) => status !== issue.status)
          .map((status) => (
            <button key={status} type="button" onClick={() => update.mutate({ id: issue.id, data: { status } })}>
              {status}
            </button>
          ))}
        <button type="button" aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
          Comments
        </button>
        <button type="button" onClick={() => remove.mutate(issue)}>
          Delete
        </button>
        {error && <p role="alert">{error.message}</p>}
      </div>
      {isOpen && <Comments on={issue} />}
    </article>
  );
}

/** It follows everyone's changes, since its query is live. */
export function Board({ project }: { project: string }): ReactNode {
  const [search, setSearch] = useState("");
  const { data } = useQuery(
    q.issue.list.queryOptions({ where: { project: { id: project } }, search, page: { size: 200 }, live: true }),
  );
  const create = useMutation(q.issue.create.mutationOptions());
  return (
    <>
      <Form
        button="New issue"
        send={(field) => create.mutateAsync({ project, title: field("title"), description: field("description") })}
      >
        <Input name="title" />
        <Input name="description" />
      </Form>
      <input
        type="search"
        aria-label="Search"
        placeholder="Search"
        onChange={({ target }) => setSearch(target.value)}
      />
      {data?.links.next && " Only the first 200 are shown."}
      <div className="columns">
        {statuses.map((status) => (
          <section key={status} aria-label={status}>
            <h2>{status}</h2>
            {data?.data
              .filter((issue) => issue.status === status)
              .map((issue) => (
                <Card key={issue.id} issue={issue} />
              ))}
          </section>
        ))}
      </div>
      <div className="columns">
        <section>
          <h2>Discussion</h2>
          <Comments on={{ type: "project", id: project }} />
        </section>
        <Transfer project={project} />
      </div>
    </>
  );
}
