import { type ApiPlugin, type Description, definePlugin, type None } from "../index.ts";
import { changeQuery, objectsIn, recordsIn } from "./documents.ts";

type Shape = Description["types"][string]["attributes"][string]["shape"];

const messages: Readonly<Record<string, string>> = {
  delete: "Object successfully deleted",
  deleteRelated: "Object successfully deleted",
  link: "Relationship successfully created",
  relink: "Relationship successfully updated",
  unlink: "Relationship successfully updated",
};

/** Python's `isoformat()` writes a naive time without an offset. */
function inUtc(shape: Shape, value: unknown): unknown {
  if (shape === "dateTime" && typeof value === "string") return value.replace(/^\d{4}-\d\d-\d\d[T ][\d:.]+$/, "$&Z");
  if (typeof shape !== "object" || typeof value !== "object" || value === null) return value;
  const members = value as Record<string, unknown>;
  for (const key of Object.keys(members)) {
    const converted = inUtc(Object.hasOwn(shape, key) ? shape[key] : shape["*"], members[key]);
    if (converted !== members[key]) members[key] = converted;
  }
  return value;
}

/** Flask-jsonapi's clients write `is_active` as `is-active`. */
function underscored({ types }: Description, text: string): string {
  const isKnown = (name: string): boolean =>
    Object.values(types).some(({ attributes, relationships, filters, sorts }) =>
      [...Object.keys({ ...attributes, ...relationships }), ...filters, ...sorts].includes(name),
    );
  return text.replace(/\w+(-\w+)+/g, (name) =>
    !isKnown(name) && isKnown(name.replaceAll("-", "_")) ? name.replaceAll("-", "_") : name,
  );
}

/** Makes an API answer as FastAPI-JSONAPI, Flask-COMBO-JSONAPI, starlette-jsonapi and Flask-jsonapi do. */
export const pythonClients = (): ApiPlugin<None> =>
  definePlugin((api) =>
    api
      .options({ deletedRecords: true, paging: { unpaged: true } })
      .rewriteRequest(({ description, operation, query, document }) => {
        changeQuery(query, (name, value) => [
          [
            name.startsWith("filter[") ? underscored(description, name) : name,
            /^(sort|include|fields\[.*)$/.test(name) ? underscored(description, value) : value,
          ],
        ]);
        for (const record of recordsIn(document)) {
          const type = description.types[String(record.type)];
          const shapes = Object.entries(type?.attributes ?? {}).flatMap(([name, { shape }]) =>
            shape ? [[name, shape]] : [],
          );
          inUtc(Object.fromEntries(shapes), record.attributes);
          if (operation === "create" && type?.id?.clientGenerated === false && !query.has("upsertOn"))
            record.id = undefined;
        }
      })
      .rewriteResponse(({ operation = "", response }) => {
        const message = response.status === 204 && Object.hasOwn(messages, operation) && messages[operation];
        if (message) Object.assign(response, { status: 200, document: { meta: { message } } });
        for (const error of objectsIn(response.document?.errors)) error.status_code = Number(error.status);
      }),
  );
