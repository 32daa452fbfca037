import { methodNames } from "../../engine/database.ts";
import { isRequired } from "../../engine/write/defaults.ts";
import { FilterReader } from "../../query/conditions.ts";
import { defaultLimits, type Limits, noLimits } from "../../query/limits.ts";
import { operators, timeOperators } from "../../query/operators.ts";
import { namesFor, type QueryScope } from "../../query/scope.ts";
import { readSort } from "../../query/sort.ts";
import { sql } from "../../query/sql.ts";
import { fieldLabel, pathsOf, type Resource } from "../../schema/graph.ts";
import { demand, demandKnown, demandOptions, SchemaError } from "../../schema/schema-error.ts";
import { unknownFormat } from "../../schema/validate.ts";
import { checkFeatures } from "./features.ts";
import { type ApiOptions, apiOptionNames } from "./options.ts";
import type { Setup } from "./setup.ts";

// What is wrong with an API is found at start-up, so that no request has to find it.

export function checkPaging(
  paging: NonNullable<ApiOptions["paging"]>,
  { pageSize = defaultLimits.pageSize }: Partial<Limits>,
): void {
  demandOptions(paging, ["size", "count", "unpaged"], "paging");
  const { size = 1 } = paging;
  demand(Number.isSafeInteger(size) && size > 0, "paging.size must be a whole number above 0.");
  demand(size <= pageSize, "paging.size must not be above the limit pageSize.");
}

export function checkOptions(options: ApiOptions): void {
  demand(
    ["allow", "deny"].includes(options?.defaultAccess),
    'jsonapi() needs `defaultAccess`, "allow" or "deny": what holds where there is no rule.',
  );
  demandOptions(options, apiOptionNames, "jsonapi()");
  const { limits = {}, paging = {}, atomicPath } = options;
  demandOptions(limits, Object.keys(defaultLimits), "limits");
  const [live, idempotency] = [Object(options.live), Object(options.idempotency)];
  demandOptions(live, ["feed", "maxAge", "interval"], "live");
  demandOptions(idempotency, ["scope", "compare", "seconds"], "idempotency");
  for (const [name, value] of Object.entries(limits)) {
    demand(
      value === undefined || (Number.isSafeInteger(value) && value > 0),
      `${name} must be a whole number above 0.`,
    );
  }
  const { maxAge = 1, interval = 0 } = live;
  const { seconds = 1 } = idempotency;
  demand(typeof maxAge === "number" && maxAge > 0, "live.maxAge must be a number above 0.");
  demand(Number.isFinite(interval) && interval >= 0, "live.interval must be a number, 0 or more.");
  demand(Number.isFinite(seconds) && seconds > 0, "idempotency.seconds must be a number above 0.");
  checkPaging(paging, limits);
  const { trustedOrigins = [] } = options;
  demand(Array.isArray(trustedOrigins), "trustedOrigins must be a list.");
  for (const origin of trustedOrigins)
    demand(
      /^[a-z][a-z\d+.-]*:\/\/[^/?#*]+$/.test(origin) && [origin, "null"].includes(URL.parse(origin)?.origin ?? ""),
      `${JSON.stringify(origin)} in trustedOrigins must be an origin as browsers send it, such as "https://example.com".`,
    );
  demand(
    !atomicPath || /^\/?[\w~-][\w.~-]*\/?$/.test(atomicPath),
    'atomicPath must be one URL segment, such as "/operations".',
  );
}

function checkStorage(setup: Setup, resource: Resource): void {
  const { type } = resource;
  const { store, handlers } = setup.behaviour(resource);
  const advice = resource.external
    ? `give it one with .store("${type}", …), or handlers`
    : "pass `store` to jsonapi(), or mark it `external`";
  demand(store !== undefined || (resource.external && handlers.size > 0), `${type} has no store: ${advice}.`);
  demand(
    store !== undefined || handlers.has("get") || !(handlers.has("update") || handlers.has("delete")),
    `${type} needs a get handler, which finds the record to update or delete.`,
  );
  for (const link of resource.relationships) {
    const other = setup.behaviour(link.target);
    demand(
      link.kind !== "manyToMany" || (store !== undefined && store === other.store),
      `${fieldLabel(link)} is many-to-many, so both of its sides must be in one store.`,
    );
    const found =
      other.store !== undefined ||
      other.handlers.has("list") ||
      (link.kind === "belongsTo" && other.handlers.has("get"));
    demand(
      found || !link.declared,
      `${fieldLabel(link)} needs a ${link.kind === "belongsTo" ? "get" : "list"} handler for ${link.target.type}.`,
    );
  }
  for (const field of [...resource.columns, ...(resource.families ?? [])]) {
    const { before, defaults } = setup.behaviour(resource);
    const canBeFilled =
      !resource.operations.has("create") ||
      store === undefined ||
      defaults.has(field) ||
      before.has("create") ||
      handlers.has("create");
    demand(
      !(field.readOnly && isRequired(field)) || canBeFilled,
      `${fieldLabel(field)} is required and read-only, so it needs a default or a before-create hook.`,
    );
    const format = "value" in field && unknownFormat(field.value.schema);
    demand(!format, `${fieldLabel(field)} has the format "${format}", which is not in TypeBox's FormatRegistry.`);
  }
}

/** Whether rows of a type can go for good: by its own delete, or by a cascade from a type whose rows can. */
function losesRows(setup: Setup, resource: Resource): boolean {
  const reached = new Set([resource]);
  for (const each of reached) {
    if (setup.behaviour(each).deletionMarks.length === 0) return true;
    for (const key of each.relationships)
      if (key.kind === "belongsTo" && key.onDelete === "cascade") reached.add(key.target);
  }
  return false;
}

/** A softly deleted row keeps its key, which would stop every delete of the row that it points at. */
function checkDestroyingKeys(setup: Setup, resource: Resource): void {
  if (setup.behaviour(resource).deletionMarks.length === 0) return;
  for (const key of resource.relationships) {
    if (key.kind !== "belongsTo" || !key.destroys) continue;
    const { type } = key.target;
    const remedy =
      setup.behaviour(key.target).deletionMarks.length === 0
        ? `Use softDelete("${type}") too`
        : `Delete softly what cascades to ${type} too`;
    demand(
      !losesRows(setup, key.target),
      `${fieldLabel(key)} has onDelete "destroy", but a softly deleted ${resource.type} would still point at a ${type} that is really deleted. ${remedy}, or onDelete "cascade".`,
    );
  }
}

/** A rule that is a plain filter can be read now, and need not fail on the first request. */
function checkRules(setup: Setup, resource: Resource): void {
  const { rules, fieldRules, actions } = setup.behaviour(resource);
  const all = [
    ...rules.values(),
    ...fieldRules.read.values(),
    ...fieldRules.write.values(),
    ...Array.from(actions.values(), (action) => action.rules),
  ];
  for (const rule of new Set(all.flat())) {
    if (typeof rule === "boolean" || typeof rule === "function") continue;
    try {
      new FilterReader(startUpScope(setup)).where(resource, rule);
    } catch (cause) {
      throw new SchemaError(
        `A rule of ${resource.type} is neither a boolean nor a valid filter: ${(cause as Error).message}`,
      );
    }
  }
}

/** Users' operators, filters and sorts in SQL need a request's context to be built, so stand-ins take their place. */
function startUpScope(setup: Setup): QueryScope {
  const { operators, filters, sorts, pagings, lacks } = setup.vocabulary;
  const inert = <T>(entries: Map<string, T>): Map<string, T> =>
    new Map(Array.from(entries, ([key, each]) => [key, { ...each, build: () => sql`1 = 1` }]));
  const plainSorts = new Map(Array.from(sorts, ([key, sort]) => [key, "build" in sort ? ["id"] : sort]));
  const vocabulary = { operators: inert(operators), filters: inert(filters), sorts: plainSorts, pagings, lacks };
  return { vocabulary, limits: noLimits, context: {}, trusted: true };
}

function checkQueries(setup: Setup, resource: Resource): void {
  const { vocabulary } = setup;
  demandKnown(resource.paging ?? "number", [...vocabulary.pagings.keys()], `a way of paging, in ${resource.type}`);
  for (const field of resource.columns.filter((each) => each.kind === "attribute")) {
    const { operators: allowed = [], defaultOperator } = field;
    demand(Array.isArray(allowed), `The operators of ${fieldLabel(field)} must be a list.`);
    const fitting = [...operators, ...timeOperators].filter(
      ([, { fits }]) => fits(field.value) || field.value.kind === "json",
    );
    for (const name of [...allowed, ...(defaultOperator ? [defaultOperator] : [])])
      demandKnown(
        name,
        [...fitting.map(([each]) => each), ...vocabulary.operators.keys()],
        `an operator for ${fieldLabel(field)}`,
      );
  }
  const scope = startUpScope(setup);
  const named = namesFor(resource, vocabulary.sorts);
  try {
    readSort(scope, resource, [...resource.defaultSort, ...named], undefined);
  } catch (cause) {
    const reason = cause instanceof RangeError ? "it refers to itself." : (cause as Error).message;
    throw new SchemaError(`A default or named sort of ${resource.type} is wrong: ${reason}`);
  }
}

function checkNames(setup: Setup, resource: Resource): void {
  const { actions } = setup.behaviour(resource);
  for (const name of actions.keys()) {
    demand(
      !resource.fields.has(name) || !("many" in (resource.fields.get(name) as object)),
      `The action ${resource.type}.${name} clashes with the relationship of that name.`,
    );
    demand(
      ![...methodNames, "relationships", "then"].includes(name),
      `"${name}" is reserved, and cannot name an action.`,
    );
  }
  demand(
    !pathsOf(resource).some((path) => path.split("/")[0] === setup.atomicPath),
    `${resource.type} and atomic operations both have the path "${setup.atomicPath}". Set \`atomicPath\`.`,
  );
}

export function checkSetup(setup: Setup): void {
  for (const resource of setup.resources.values()) {
    for (const check of [checkStorage, checkFeatures, checkDestroyingKeys, checkQueries, checkRules, checkNames])
      check(setup, resource);
  }
  const { idempotency, auth, live, store } = setup.options;
  if (idempotency) {
    demand(
      setup.idempotencyKeys && store,
      "The option `idempotency` needs a `store`, and `idempotencyKeys` among the resources given to schema().",
    );
    demand(
      auth || (idempotency !== true && idempotency.scope),
      "The option `idempotency` needs `auth` or a `scope`, to tell one caller's keys from another's.",
    );
  }
  demand(
    !(typeof live === "object" && live.feed) || store?.notify,
    "A feed for live queries needs a store on PostgreSQL.",
  );
}
