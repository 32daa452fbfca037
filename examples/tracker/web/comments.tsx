import { useMutation, useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { q } from "./client.ts";
import { Form, Input } from "./form.tsx";

/** The latest comments on an issue or on a project. */
export function Comments({ on: subject }: { on: { type: "issue" | "project"; id: string } }): ReactNode {
  const { id } = subject;
  const { data } = useQuery(
    q.comment.list.queryOptions({
      where: { subject: { on: subject.type === "issue" ? { issue: { id } } : { project: { id } } } },
      select: { text: true, author: { select: { name: true } } },
      sort: "-id",
    }),
  );
  const create = useMutation(q.comment.create.mutationOptions());
  return (
    <>
      <Form
        button={`Comment on the ${subject.type}`}
        send={(field) => create.mutateAsync({ text: field("text"), subject })}
      >
        <Input name="text" />
      </Form>
      {data?.data.map((comment) => (
        <div key={comment.id}>
          <b>{comment.author?.name ?? "A former member"}:</b> {comment.text}
        </div>
      ))}
    </>
  );
}
