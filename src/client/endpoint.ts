import type { ActionDescription, Description } from "../query/description.ts";
import type { TypedQuery } from "../query/typed-query.ts";
import { fromJson, type Shape, toJson } from "../schema/shape.ts";
import { type Document, decode } from "./decode.ts";
import { identifier, linkage, own, Parameters, resourceObject, stringify, typeIn } from "./encode.ts";
import type { CallOptions, Outgoing, Send } from "./transport.ts";

export type Query = TypedQuery & Partial<CallOptions>;

export type Fields = Record<string, unknown>;

export type Method = (...args: never[]) => Promise<unknown>;

/** The type that a relationship leads to, and whether it has many. */
export function linkIn({ types }: Description, type: string, name: string): { type: string; many: boolean } {
  const link = own(typeIn(types, type).relationships, name);
  if (!link) throw new TypeError(`${type} has no relationship "${name}".`);
  return link;
}

/** In a URL or a form, a string stands as it is and anything else as JSON. */
const asText = (value: unknown): string => (typeof value === "string" ? value : stringify(value));

/** The methods of one type, once the API's description is known. */
export function methodsOf(send: Send, description: Description, type: string): Record<string, Method> {
  const { types } = description;
  const { path, actions } = typeIn(types, type);
  const item = (id: unknown): string => `${path}/${encodeURIComponent(identifier(type, id).id as string)}`;

  async function one(target: string, request: Outgoing, query: Query = {}): Promise<unknown> {
    const document = await send(
      { ...request, path: request.path + new Parameters(types).select(target, query) },
      query,
    );
    return decode(types, document as Document, query);
  }

  async function many(target: string, at: string, query: Query = {}): Promise<unknown> {
    const document = (await send(
      { path: at + new Parameters(types).select(target, query).search(target, query) },
      query,
    )) as Document;
    const { self: _self, ...links } = document?.links ?? {};
    return { data: decode(types, document, query), meta: document?.meta ?? {}, links };
  }

  const create = (target: string, at: string, input: Fields, query?: Query): Promise<unknown> =>
    one(target, { method: "POST", path: at, body: stringify({ data: resourceObject(types, target, input) }) }, query);

  const relink = (method: string) => async (id: unknown, name: string, value: unknown, options?: Query) => {
    const body = stringify({ data: linkage(linkIn(description, type, name).type, value) });
    await send({ method, path: `${item(id)}/relationships/${name}`, body }, options);
  };

  const action =
    (name: string, { on, method, input: shape, output, files, returns }: ActionDescription) =>
    async (...args: unknown[]): Promise<unknown> => {
      const at = `${on === "item" ? item(args.shift()) : path}/${name}`;
      const [given = {}, query = {}] = args as [Fields?, Query?];
      const input = toJson(shape as Shape, given) as Fields;
      const parameters = new Parameters(types);
      const form = files.length > 0 ? new FormData() : undefined;
      if (returns) parameters.select(returns, query);
      for (const [key, value] of Object.entries(input)) {
        if (value === undefined || value === null) continue;
        if (method === "GET") parameters.set(key, asText(value));
        else form?.set(key, value instanceof Blob ? value : asText(value));
      }
      const request = method === "GET" ? {} : { method, body: form ?? stringify({ meta: input }) };
      const document = (await send({ ...request, path: at + parameters }, query)) as Document | undefined;
      return document?.data === undefined ? fromJson(output, document?.meta?.result) : decode(types, document, query);
    };

  return {
    ...Object.fromEntries(Object.entries(actions).map(([name, each]) => [name, action(name, each)])),
    list: (query?: Query) => many(type, path, query),
    get: (id: unknown, query?: Query) => one(type, { path: item(id) }, query),
    create: (input: Fields, query?: Query) => create(type, path, input, query),
    update(id: unknown, input: Fields, query?: Query) {
      const data = { ...resourceObject(types, type, input), ...identifier(type, id) };
      return one(type, { method: "PATCH", path: item(id), body: stringify({ data }) }, query);
    },
    async delete(id: unknown, options?: Query) {
      await send({ method: "DELETE", path: item(id) }, options);
    },
    async deleteMany(query: Query) {
      await send({ method: "DELETE", path: path + new Parameters(types).search(type, query) }, query);
    },
    related(id: unknown, name: string, query?: Query) {
      const link = linkIn(description, type, name);
      const at = `${item(id)}/${name}`;
      return link.many ? many(link.type, at, query) : one(link.type, { path: at }, query);
    },
    createRelated: (id: unknown, name: string, input: Fields, query?: Query) =>
      create(linkIn(description, type, name).type, `${item(id)}/${name}`, input, query),
    link: relink("POST"),
    unlink: relink("DELETE"),
    relink: relink("PATCH"),
  };
}
