import { fieldLabel, type Resource, storedLabel } from "../../schema/graph.ts";
import { demand } from "../../schema/schema-error.ts";
import type { StoreFeature } from "../../store/store.ts";
import type { Setup } from "./setup.ts";

/** What a resource needs of its store, each with the declaration that needs it. */
function needsOf({ type, indexes = [], relationships, aggregate, searchable }: Resource): [StoreFeature, string][] {
  const ofKeys = relationships.flatMap((link): [StoreFeature, string][] => {
    if (link.kind === "belongsTo" && link.keyParts)
      return [["keyParts", `${storedLabel(link)} is a key of several columns`]];
    return link.kind === "manyToMany" && link.order ? [["orderedLinks", `${fieldLabel(link)} is ordered`]] : [];
  });
  const ofIndexes = indexes
    .filter(({ unique, isImplied, where }) => unique && (!isImplied || where.length > 0))
    .map(({ fields, where }): [StoreFeature, string] => {
      const key = `${type} is unique in ${fields.map(({ name }) => name).join(" and ")}`;
      return where.length > 0 ? ["partialKeys", `${key} among only some of its records`] : ["uniqueKeys", key];
    });
  const ofQuestions = [
    aggregate && ["aggregates", `${type} has aggregates`],
    searchable && ["search", `${type} is searchable`],
  ].filter(Boolean) as [StoreFeature, string][];
  return [...ofKeys, ...ofIndexes, ...ofQuestions];
}

/** A store that was written before a feature came would ignore it, and keep data that breaks the declaration. */
export function checkFeatures(setup: Setup, resource: Resource): void {
  const { store: own, handlers } = setup.behaviour(resource);
  demand(
    !resource.aggregate || (own !== undefined && !handlers.has("list")),
    `${resource.type} has aggregates, which need a store and would pass by a list handler. Use a policy or a hook before the list.`,
  );
  for (const key of resource.relationships)
    demand(
      key.kind !== "belongsTo" || !key.keyParts || (own !== undefined && own === setup.behaviour(key.target).store),
      `${key.kind === "belongsTo" && storedLabel(key)} is a key of several columns, so both of its sides must be in one store.`,
    );
  const store = setup.stores[own ?? -1];
  if (!store) return;
  const name =
    store.constructor === Object || !store.constructor ? `The store of ${resource.type}` : store.constructor.name;
  for (const [feature, reason] of needsOf(resource))
    demand(
      store.features?.includes(feature),
      `${reason}. ${name} cannot keep that: it lacks the feature "${feature}".${feature === "partialKeys" ? " MySQL has no such index." : ""}`,
    );
}
