import { QueryClientProvider, useMutation, useQuery } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { createRoot } from "react-dom/client";
import { client, q, queryClient, switchUser, token } from "./client.ts";
import { Form, Input } from "./form.tsx";
import { Org } from "./org.tsx";

function Welcome(): ReactNode {
  const login = (field: (name: string) => string) => ({ email: field("email"), password: field("password") });
  const inputs = (
    <>
      <Input name="email" />
      <Input name="password" type="password" />
    </>
  );
  return (
    <>
      <Form button="Log in" send={(field) => client.user.logIn(login(field)).then(switchUser)}>
        {inputs}
      </Form>
      <Form
        button="Sign up"
        send={(field) => client.user.signUp({ ...login(field), name: field("name") }).then(switchUser)}
      >
        <Input name="name" />
        {inputs}
      </Form>
    </>
  );
}

function Orgs(): ReactNode {
  const [chosen, choose] = useState<string>();
  const { data, error } = useQuery(q.org.list.queryOptions({ sort: "name" }));
  const create = useMutation(q.org.create.mutationOptions());
  const current = chosen ?? data?.data[0]?.id;
  if (error) return <p role="alert">{error.message}</p>;
  return (
    <>
      <nav aria-label="Organisations">
        {data?.data.map(({ id, name }) => (
          <button key={id} type="button" aria-pressed={id === current} onClick={() => choose(id)}>
            {name}
          </button>
        ))}
        <Form
          button="New organisation"
          send={(field) => create.mutateAsync({ name: field("name") }).then(({ id }) => choose(id))}
        >
          <Input name="name" />
        </Form>
      </nav>
      {current && <Org key={current} id={current} />}
    </>
  );
}

createRoot(document.getElementById("root") as HTMLElement).render(
  <QueryClientProvider client={queryClient}>
    <header>
      <h1>Tracker</h1>
      <a href="/explorer">Explorer</a>
      {token && (
        <button type="button" onClick={() => switchUser()}>
          Log out
        </button>
      )}
    </header>
    {token ? <Orgs /> : <Welcome />}
  </QueryClientProvider>,
);
