export { type ErrorObject, JsonApiError } from "../query/api-error.ts";
export type { Description } from "../query/description.ts";
export type { Call, ListResult } from "../query/typed/methods.ts";
export { type Attempt, attempt, type ClientOptions, createClient } from "./create-client.ts";
export type { CallOptions } from "./transport.ts";
export type {
  Client,
  ClientOf,
  CreateInput,
  ErrorOf,
  RecordOf,
  Select,
  Sort,
  TypeOf,
  UpdateInput,
  Where,
} from "./types.ts";
