import { listing, selecting } from "../../protocol/parameters.ts";
import type { DataRoute } from "../../protocol/routes.ts";
import type { Linking, Relationship, Resource } from "../../schema/graph.ts";
import { methodsOf, operationOf } from "../http/methods.ts";
import type { Draft } from "./draft.ts";
import type { Endpoint } from "./endpoint.ts";
import { objectOf } from "./json-schema.ts";
import { queryParameters } from "./parameters.ts";
import { withQuestions } from "./questions.ts";
import { isWritable, linkageBody, resourceBody, type Write } from "./requests.ts";
import { relationshipsOf } from "./resources.ts";
import {
  answer,
  documentOf,
  itemDocument,
  linkageDocument,
  listDocument,
  NOTHING,
  relatedDocument,
  writtenDocument,
} from "./responses.ts";
import { sampleId } from "./samples.ts";
import type { OpenApiOperation, Reference } from "./types.ts";
import { upsertParameter } from "./upserts.ts";
import { idSchema } from "./values.ts";

export const idParameter = (draft: Draft, resource: Resource, name = "id"): Reference =>
  draft.define("parameters", draft.title(resource, name), () => ({
    name,
    in: "path",
    required: true,
    description: `The id of the ${resource.type}.`,
    schema: idSchema(draft, resource),
    example: sampleId(resource),
  }));

function writing(draft: Draft, summary: string, write: Write): OpenApiOperation {
  const { resource, creates } = write;
  return {
    summary,
    parameters: queryParameters(draft, selecting, { resource }),
    requestBody: resourceBody(draft, write),
    responses: {
      [creates ? 201 : 200]: answer(
        `The ${creates ? "new" : "updated"} ${resource.type}.`,
        writtenDocument(draft, resource),
      ),
    },
  };
}

function creating(draft: Draft, resource: Resource): OpenApiOperation {
  const plain = writing(draft, `Create one ${resource.type}`, { resource, creates: true });
  const upsertOn = upsertParameter(draft, resource);
  if (!upsertOn) return plain;
  const updated = answer(`With \`upsertOn\`: the updated ${resource.type}.`, writtenDocument(draft, resource));
  return {
    ...plain,
    parameters: [...(plain.parameters ?? []), upsertOn],
    responses: { ...plain.responses, 200: updated },
  };
}

const countDocument = (draft: Draft): Reference =>
  draft.schema("JsonApi.CountDocument", () => {
    const meta = objectOf({ count: { type: "integer" } }, ["count"], { additionalProperties: true });
    return documentOf(draft, { meta }, ["meta"]);
  });

const removing = (summary: string): OpenApiOperation => ({ summary, responses: { 204: NOTHING } });

const relinking = (draft: Draft, link: Linking, summary: string): OpenApiOperation => ({
  ...removing(summary),
  requestBody: linkageBody(draft, link),
});

const onResource: Readonly<Record<string, (draft: Draft, resource: Resource) => OpenApiOperation>> = {
  list: (draft, resource) => ({
    summary: `List ${resource.type} records`,
    parameters: queryParameters(draft, listing, { resource }),
    responses: { 200: answer("A page of the list.", listDocument(draft, resource)) },
  }),
  get: (draft, resource) => ({
    summary: `Get one ${resource.type}`,
    parameters: queryParameters(draft, selecting, { resource }),
    responses: { 200: answer(`The ${resource.type}.`, itemDocument(draft, resource)) },
  }),
  create: creating,
  update: (draft, resource) => writing(draft, `Update one ${resource.type}`, { resource, creates: false }),
  updateMany: (draft, resource) => ({
    summary: `Update every ${resource.type} that matches a filter`,
    description: "All in one transaction. A request without a filter is refused.",
    parameters: queryParameters(draft, ["filter"], { resource }),
    requestBody: resourceBody(draft, { resource, creates: false, bulk: true }),
    responses: { 200: answer("The number of records that matched.", countDocument(draft)) },
  }),
  delete: (_, { type }) => removing(`Delete one ${type}`),
  deleteMany: (draft, resource) => ({
    ...removing(`Delete every ${resource.type} that matches a filter`),
    description: "All in one transaction. A request without a filter is refused.",
    parameters: queryParameters(draft, ["filter"], { resource }),
  }),
};

const onRelationship: Readonly<Record<string, (draft: Draft, link: Relationship, its: string) => OpenApiOperation>> = {
  related: (draft, link, its) => ({
    summary: `${link.many ? "List" : "Get"} ${its}`,
    parameters: queryParameters(draft, link.many ? listing : selecting, { resource: link.target }),
    responses: {
      200: answer(link.many ? "A page of the list." : `The ${link.target.type}.`, relatedDocument(draft, link)),
    },
  }),
  member: (draft, { target }, its) => ({
    summary: `Get one of ${its}`,
    parameters: [idParameter(draft, target, "memberId"), ...queryParameters(draft, selecting, { resource: target })],
    responses: { 200: answer(`The ${target.type}.`, itemDocument(draft, target)) },
  }),
  createRelated: (draft, { target, inverse }, its) =>
    writing(draft, `Create one of ${its}`, { resource: target, creates: true, implied: inverse }),
  updateRelated: (draft, { target }, its) => writing(draft, `Update ${its}`, { resource: target, creates: false }),
  deleteRelated: (_, { target }, its) => ({
    ...removing(`Delete ${its}`),
    description: `The ${target.type} itself is deleted.`,
  }),
  linkage: (draft, link, its) => ({
    summary: `Get the ${link.many ? "ids" : "id"} of ${its}`,
    parameters: queryParameters(draft, link.many ? listing : selecting, { resource: link.target, through: link }),
    responses: { 200: answer("The linkage.", linkageDocument(draft, link)) },
  }),
  link: (draft, link, its) => relinking(draft, link, `Add to ${its}`),
  relink: (draft, link, its) => relinking(draft, link, `Replace ${its}`),
  unlink: (draft, link, its) => relinking(draft, link, `Remove from ${its}`),
};

/** The query parameters are those for results of any type. */
const onPolymorphic: Readonly<Record<string, (draft: Draft, link: Linking, its: string) => OpenApiOperation>> = {
  related: (draft, link, its) => ({
    summary: `Get ${its}`,
    parameters: queryParameters(draft, selecting, {}),
    responses: { 200: answer("The record, of one of several types.", relatedDocument(draft, link)) },
  }),
  linkage: (draft, link, its) => ({
    summary: `Get the type and the id of ${its}`,
    parameters: queryParameters(draft, selecting, {}),
    responses: { 200: answer("The linkage.", linkageDocument(draft, link)) },
  }),
  relink: (draft, link, its) => relinking(draft, link, `Replace ${its}`),
};

/** The server routes these methods, and refuses every use of them. */
function isFrozen(draft: Draft, link: Linking, name: string): boolean {
  if (name === "createRelated") return link.readOnly || ("inverse" in link && link.inverse.readOnly);
  return ["link", "relink", "unlink"].includes(name) && !isWritable(draft, link, false);
}

function routesOf(resource: Resource): [path: string, route: DataRoute][] {
  const [id, item] = ["{id}", `/${resource.path}/{id}`];
  const below = (link: Linking): [string, DataRoute][] => [
    [`${item}/${link.name}`, { kind: "related", link, id }],
    ...(link.many
      ? [[`${item}/${link.name}/{memberId}`, { kind: "related", link, id, memberId: id }] as [string, DataRoute]]
      : []),
    [`${item}/relationships/${link.name}`, { kind: "relationship", link, id }],
  ];
  return [
    [`/${resource.path}`, { kind: "collection", resource }],
    [item, { kind: "item", resource, id }],
    ...relationshipsOf(resource).flatMap(below),
  ];
}

function endpointOf(draft: Draft, owner: Resource, path: string, route: DataRoute, method: string): Endpoint[] {
  const link = "link" in route ? route.link : undefined;
  const name = "memberId" in route ? "member" : operationOf(route, method)[1];
  if (link && isFrozen(draft, link, name)) return [];
  const its = `one ${owner.type}'s ${link?.name}`;
  const plain = (
    link?.kind === "polymorphic"
      ? onPolymorphic[name]?.(draft, link, its)
      : link
        ? onRelationship[name]?.(draft, link, its)
        : onResource[name]?.(draft, owner)
  ) as OpenApiOperation;
  const pages = name === "list" || (link?.many && (name === "related" || name === "linkage"));
  const resource = link && "target" in link ? link.target : owner;
  const own = pages ? withQuestions(draft, resource, plain, name === "linkage") : plain;
  const operation = {
    operationId: [owner.type, ...(link ? [link.name] : []), name].join("."),
    tags: [owner.type],
    description: link?.description,
    ...own,
    parameters: [...("id" in route ? [idParameter(draft, owner)] : []), ...(own.parameters ?? [])],
  };
  return [{ kind: route.kind, method, path, name, resource, link, pages, operation }];
}

/** The routes of a resource and of its relationships, with the methods that the server has for each. */
export const dataEndpoints = (draft: Draft, resource: Resource): Endpoint[] =>
  routesOf(resource).flatMap(([path, route]) =>
    methodsOf(draft.setup, route).flatMap((method) => endpointOf(draft, resource, path, route, method)),
  );
