import type { ReactNode } from "react";
import { settings } from "../page.ts";
import { readAddress } from "../query/address.ts";
import type { Query } from "../query/model.ts";
import { useExplorer } from "./context.ts";

/** An example stays current through the paging and the switches of identity that its lesson invites. */
const essence = ({ page, size, cursor, ...rest }: Query): string =>
  JSON.stringify(rest, (_, value) =>
    value?.constructor === Object ? Object.fromEntries(Object.entries(value).sort()) : value,
  );

export function ExampleList(): ReactNode {
  const { types, query, go } = useExplorer();
  const examples = settings.examples.map((each) => ({
    ...each,
    ...readAddress(types, each.address, settings.identities),
  }));
  const current = examples.find((example) => essence(example.query) === essence(query));
  return (
    <section className="examples" aria-label="Examples">
      {examples.length > 0 && (
        <div className="example-row">
          <h2>Examples</h2>
          {examples.map((example) => (
            <button key={example.title} type="button" aria-pressed={example === current} onClick={() => go(example)}>
              {example.title}
            </button>
          ))}
        </div>
      )}
      <p>{current?.lesson ?? "Each change runs the query. The address holds all of it, so Back undoes a step."}</p>
    </section>
  );
}
