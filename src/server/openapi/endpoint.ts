import type { Action } from "../../engine/context/runtime.ts";
import type { Route } from "../../protocol/routes.ts";
import type { Linking, Resource } from "../../schema/graph.ts";
import type { OpenApiOperation } from "./types.ts";

/** One method of one path. The tables of errors, headers and scopes decide by these facts what it gets. */
export interface Endpoint {
  readonly kind: Route["kind"] | "root" | "atomic" | "custom";
  readonly method: string;
  /** Below the API's root, with `{name}` for each parameter. */
  readonly path: string;
  /** As events name it: `list`, `update`, `createRelated`, `relink`, or an action's name. */
  readonly name: string;
  /** The type that it reads or writes. Below a relationship, that is the target, if there is only one. */
  readonly resource?: Resource;
  readonly link?: Linking;
  readonly action?: Action;
  /** Whether it answers with a page. */
  readonly pages?: boolean;
  /** All but what those tables add. */
  readonly operation: OpenApiOperation;
}
