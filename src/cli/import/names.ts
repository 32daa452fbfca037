import pluralize from "pluralize";
import { camelCase, defaultPath, pascalCase, snakeCase } from "../../schema/names.ts";
import { reservedFields, reservedTypes } from "../../schema/schema.ts";

/** The words that cannot name a constant in a module, and the names that the printed file has for itself. */
const keywords = `arguments await break case catch class const continue debugger default delete do else enum eval export
  exports extends false finally for function if implements import in instanceof interface let new null package private
  protected public require return static super switch this throw true try typeof undefined var void while with yield
  resource resources schema t`.split(/\s+/);

/** A name in camelCase that JSON:API allows. `fallback` stands in where nothing of the name can be used. */
export function publicName(name: string, fallback: string): string {
  if (/^[a-z][a-zA-Z\d]*$/.test(name)) return name;
  const ascii = name
    .replaceAll("ß", "ss")
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .replace(/[^a-zA-Z\d]+/g, "_");
  const result = camelCase(snakeCase(ascii));
  return /^[a-z]/.test(result) ? result : fallback + result;
}

/** Changes the last word of a name in camelCase. */
const inflect = (name: string, change: (word: string) => string): string =>
  name.replace(/[A-Z]?[a-z]+$/, (word) => change(word) || word);

export const plural = (name: string): string => inflect(name, pluralize.plural);

/** Only a final "s" is taken for a plural: "data" and "media" are better names than "datum" and "medium". */
const singular = (name: string): string => (name.endsWith("s") ? inflect(name, pluralize.singular) : name);

/** The name, with the lowest number after it that makes it free. */
export function numbered(name: string, isTaken: (name: string) => boolean): string {
  let result = name;
  for (let number = 2; isTaken(result); number++) result = `${name}${number}`;
  return result;
}

/** A type for each model, with a path of its own. */
export function typeNames<Model extends { name: string; dbName: string | null }>(
  models: readonly Model[],
): Map<Model, string> {
  // Atomic operations have this path.
  const paths = new Set(["operations"]);
  const isTaken = (type: string): boolean =>
    paths.has(defaultPath(type)) || reservedTypes.includes(type) || type in Object.prototype;
  return new Map(
    models.map((model) => {
      // Introspection calls the model of a table such as `class` "Renamedclass".
      const name = model.name === `Renamed${model.dbName}` ? (model.dbName as string) : model.name;
      const wanted = singular(publicName(name, "record"));
      const type = isTaken(wanted) ? numbered(`${wanted}Record`, isTaken) : wanted;
      paths.add(defaultPath(type));
      return [model, type];
    }),
  );
}

const isReservedField = (name: string): boolean => reservedFields.includes(name) || name in Object.prototype;

/** Names for the fields of one type, as near as can be to those wanted. A product's `type` becomes `productType`. */
export function fieldNames<Field>(type: string, wanted: ReadonlyMap<Field, string>): Map<Field, string> {
  const wishes = new Set(wanted.values());
  const given = new Set<string>();
  const isTaken = (name: string): boolean => given.has(name) || isReservedField(name);
  return new Map(
    [...wanted].map(([field, wish]) => {
      const second = isReservedField(wish) ? type + pascalCase(wish) : wish;
      const name = isTaken(wish) ? numbered(second, (each) => isTaken(each) || wishes.has(each)) : wish;
      given.add(name);
      return [field, name];
    }),
  );
}

/** The constant that holds a type's declaration. */
export const constantName = (type: string, types: readonly string[]): string =>
  keywords.includes(type) ? numbered(`${type}Resource`, (name) => types.includes(name)) : type;
