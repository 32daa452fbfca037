import { type ReactNode, useState } from "react";
import { useExplorer } from "../frame/context.ts";
import { linksOf, startingQuery, type Types } from "../query/model.ts";
import { Diagram } from "./diagram.tsx";

/** The most types that a diagram stays readable with, where their names are short. */
const [MOST_TYPES, MOST_LETTERS, MOST_NEIGHBOURS] = [12, 100, 6];

/** A type with those that it leads to, and only its own relationships. */
function around(types: Types, type: string): Types {
  const targets = new Set([type, ...Object.values(linksOf(types, type)).map((link) => link.type)]);
  const near = [...targets].slice(0, MOST_NEIGHBOURS + 1);
  return Object.fromEntries(
    near.map((name) => [name, { ...types[name], ...(name !== type && { relationships: {} }) }]),
  ) as Types;
}

/** A small API is one diagram. A large one is a list to search in, beside the diagram of the chosen type. */
export function Resources(): ReactNode {
  const { types, query, go } = useExplorer();
  const [search, setSearch] = useState("");
  const names = Object.keys(types);
  if (names.length <= MOST_TYPES && names.join("").length <= MOST_LETTERS) return <Diagram drawn={types} />;
  const found = names.filter((name) => name.toLowerCase().includes(search.trim().toLowerCase())).sort();
  const pick = (type?: string): void => void (type && type !== query.type && go({ query: startingQuery(types, type) }));
  return (
    <>
      <div className="picker">
        <input
          type="search"
          aria-label="Find a resource"
          placeholder={`Find among ${names.length}…`}
          value={search}
          onChange={({ target }) => setSearch(target.value)}
          onKeyDown={({ key }) => key === "Enter" && pick(found[0])}
        />
      </div>
      <select
        className="resource-list"
        aria-label="Resource"
        size={6}
        value={found.includes(query.type) ? query.type : ""}
        onChange={({ target }) => pick(target.value)}
      >
        <option hidden value="" />
        {found.map((name) => (
          <option key={name}>{name}</option>
        ))}
      </select>
      <Diagram drawn={around(types, query.type)} />
    </>
  );
}
