// Some of these types are here only so that a project that emits declarations can name what it has inferred.
export { type ErrorObject, JsonApiError } from "./query/api-error.ts";
export type { Description } from "./query/description.ts";
export {
  BadRequestError,
  ConflictError,
  ForbiddenError,
  NotFoundError,
  UnauthorizedError,
  ValidationError,
} from "./query/error-classes.ts";
export type { ApiEvent } from "./query/events.ts";
export type { Limits } from "./query/limits.ts";
export type { Page, PageRequest, Paging } from "./query/paging.ts";
export { type Sql, sql } from "./query/sql.ts";
export type { Reference } from "./query/typed/input.ts";
export type { Database, Endpoint } from "./query/typed/methods.ts";
export type {
  ActionExtra,
  FieldName,
  FilterExtra,
  Model,
  OperatorExtra,
  PagingExtra,
  SortExtra,
} from "./query/typed/model.ts";
export type { Operation } from "./schema/graph.ts";
export { type ResourceBuilder, resource } from "./schema/resource.ts";
export { type GraphOf, type Resources, type Schema, schema } from "./schema/schema.ts";
export { SchemaError } from "./schema/schema-error.ts";
export { type JsonValue, type TValue, t } from "./schema/t.ts";
export type { AttributeInfo, None, RelationshipInfo, ResourceInfo, TraitsOf } from "./schema/types.ts";
export type { ActionOf } from "./server/builder/action-types.ts";
export type { Api } from "./server/builder/api.ts";
export type { Token } from "./server/builder/auth.ts";
export type { GuardExtra } from "./server/builder/callbacks.ts";
export { jsonapi } from "./server/builder/jsonapi.ts";
export type { ApiOptions, MountOptions, WireOptions } from "./server/builder/options.ts";
export { type ApiPlugin, definePlugin, type PluginApi } from "./server/builder/plugins.ts";
export { softDelete } from "./server/builder/soft-delete.ts";
export { idempotencyKeys } from "./server/http/idempotency.ts";
export type { OpenApiDocument, OpenApiOperation, OpenApiOptions } from "./server/openapi/types.ts";
export { memoryStore } from "./store/memory/memory-store.ts";
