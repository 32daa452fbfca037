import type { ReactNode } from "react";
import { examples } from "../query/examples.ts";
import type { Query } from "../query/model.ts";
import { useExplorer } from "./context.ts";

/** An example stays current through the paging and the switches of identity that its lesson invites. */
const essence = ({ type, fields, include, filters, sort }: Query): string =>
  JSON.stringify([type, fields, include, filters, sort], (_, value) =>
    value?.constructor === Object ? Object.fromEntries(Object.entries(value).sort()) : value,
  );

export function ExampleList(): ReactNode {
  const { query, go } = useExplorer();
  const current = examples.find((example) => essence(example.query) === essence(query));
  return (
    <section className="examples" aria-labelledby="examples-title">
      <div className="example-row">
        <h2 id="examples-title">Examples</h2>
        {examples.map((example) => (
          <button key={example.title} type="button" aria-pressed={example === current} onClick={() => go(example)}>
            {example.title}
          </button>
        ))}
      </div>
      <p>{current?.lesson ?? "Your own query on a music shop. The address holds all of it, so Back undoes a step."}</p>
    </section>
  );
}
