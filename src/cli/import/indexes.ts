import type { Options } from "./code.ts";
import { type Columns, columnsIn, type Named } from "./compound-keys.ts";
import { type Datamodel, type Note, type PrismaField, type PrismaIndex, storedName } from "./datamodel.ts";
import type { Step } from "./plan.ts";
import type { Table } from "./tables.ts";

/** The name that a field is declared with, if it is declared. */
export type NameOf = (named: Named) => string | undefined;

function conditionFor(
  { field, value, negated }: Exclude<PrismaIndex["where"], "unknown" | undefined>[number],
  named: Named | undefined,
  { enums }: Datamodel,
): unknown {
  if (
    !named ||
    (value === null && field.isRequired) ||
    (value !== null && ("holder" in named || (negated && !field.isRequired)))
  )
    return undefined;
  const members = enums.find(({ name }) => name === field.type)?.values.map(storedName);
  const isText = field.type === "String" && field.nativeType?.[0] !== "Uuid";
  const fits = members
    ? members.includes(value as string)
    : typeof value === ({ Boolean: "boolean", Int: "number" }[field.type] ?? (isText ? "string" : ""));
  return value === null || fits ? (negated ? { ne: value } : value) : undefined;
}

/** The calls that declare a table's unique keys and indexes, but for those that the options of one field do. */
export function indexSteps(
  table: Table,
  columns: Columns,
  nameOf: NameOf,
  datamodel: Datamodel,
  notes: Note[],
): Step[] {
  const { model } = table;
  const single = (field: PrismaField): Named | undefined => {
    const [named] = columns.cover(table, [field]) ?? [];
    return named && !("holder" in named && named.isCompound) && nameOf(named) !== "id" && nameOf(named)
      ? named
      : undefined;
  };
  function whereOf({ where = [] }: PrismaIndex): Options | undefined {
    if (where === "unknown") return undefined;
    const entries = where.map((each) => [
      nameOf(single(each.field) ?? each.field),
      conditionFor(each, single(each.field), datamodel),
    ]);
    const isWhole =
      entries.every(([, test]) => test !== undefined) && new Set(entries.map(([name]) => name)).size === entries.length;
    return isWhole ? Object.fromEntries(entries) : undefined;
  }
  const taken = new Set<string>();
  return [...model.indexes, ...model.partials].flatMap((index): Step[] => {
    const { type, fields, descending = [], name, where } = index;
    const isUnique = type === "unique" || type === "id";
    if (type === "fulltext" || fields === table.key || (fields.length === 1 && !where)) return [];
    const named = fields.some((field) => field.isList || field.type === "Json")
      ? undefined
      : columns.cover(table, fields);
    const [names, tests] = [named?.map(nameOf), whereOf(index)];
    if (!named || !names?.every(Boolean) || !tests) {
      const text = `is unique in (${fields.map((field) => field.name).join(", ")})${where ? " for some of its rows" : ""}. Only the database checks that.`;
      if (isUnique) notes.push({ model: model.name, text });
      return [];
    }
    const keys = named.map((each, at) =>
      descending.includes(columnsIn(each)[0] as PrismaField) ? `-${names[at]}` : names[at],
    );
    // An index's name is its own in a schema, but on MySQL only in its table.
    const ownName =
      name && datamodel.provider !== "mysql" && Buffer.byteLength(name) <= 63 && !/^sqlite_autoindex|\p{Cc}/u.test(name)
        ? name
        : undefined;
    const identity = ownName ?? `${isUnique} ${columns.expand(named).map(storedName)}`;
    if (taken.has(identity)) return [];
    taken.add(identity);
    return [{ method: isUnique ? "unique" : "index", args: [keys], options: { name: ownName, where: where && tests } }];
  });
}
