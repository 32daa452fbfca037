import { createContext, use } from "react";
import type { Place } from "../query/address.ts";
import type { Query, Types } from "../query/model.ts";

export interface Explorer extends Place {
  types: Types;
  /** Changes the identity, the query or both. */
  go(place: Partial<Place>): void;
  /** Changes a part of the query, and returns to its first page. `control` names a box that is being typed in. */
  change(part: Partial<Query>, control?: string): void;
}

export const ExplorerContext = createContext<Explorer | undefined>(undefined);

export const useExplorer = (): Explorer => use(ExplorerContext) as Explorer;
