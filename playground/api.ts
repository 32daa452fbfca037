import { jsonapi } from "elysia-jsonapi";
import type { Store } from "elysia-jsonapi/store";
import { shop } from "./resources.ts";

export const createApi = (store: Store) => jsonapi(shop, { store, defaultAccess: "allow" });

export type ShopApi = ReturnType<typeof createApi>;
