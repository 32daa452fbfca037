// The root description says nothing of policies, so the explorer is told of the shop's here. The tests hold these
// tables to the API's answers and to the client's types. The server alone decides: no button is disabled by them.
import type { TypeOf } from "elysia-jsonapi/client";
import type { ShopApi } from "../api.ts";

export type Identity = "anonymous" | "customer" | "employee";

export const identities: Record<Identity, { label: string; phrase: string; subject?: string }> = {
  anonymous: { label: "Anonymous", phrase: "an anonymous visitor" },
  customer: { label: "Customer", phrase: "customer 2", subject: "customer:2" },
  employee: { label: "Employee", phrase: "employee 1", subject: "employee:1" },
};

export const everyone = Object.keys(identities) as Identity[];

export interface Policy {
  readers: Identity[];
  reading: string;
  /** Those who may make some write. */
  writers: Identity[];
  writing: string;
  /** The attributes that a rule may hide. */
  hidden?: string[];
}

const signedIn: Identity[] = ["customer", "employee"];

const catalogue: Policy = {
  readers: everyone,
  reading: "Anyone reads the catalogue.",
  writers: ["employee"],
  writing: "Only employees change the catalogue.",
};

const sales = (things: string): Policy => ({
  readers: signedIn,
  reading: `Employees read all ${things}, and a customer only their own.`,
  writers: ["employee"],
  writing: `Only employees write ${things}. A customer buys through the checkout action.`,
});

const policies: Record<TypeOf<ShopApi>, Policy> = {
  artist: catalogue,
  album: catalogue,
  track: catalogue,
  genre: catalogue,
  mediaType: catalogue,
  playlist: {
    readers: everyone,
    reading: "Anyone reads playlists.",
    writers: everyone,
    writing: "Anyone writes playlists.",
  },
  customer: {
    readers: signedIn,
    reading: "Employees read all customers, and a customer only their own record.",
    writers: signedIn,
    writing: "Employees write customers. A customer may only update their own record, and not its supportRep.",
  },
  invoice: sales("invoices"),
  invoiceLine: sales("invoice lines"),
  employee: {
    readers: signedIn,
    reading: "Anyone signed in reads employees, but only employees see birthDate, hireDate, address and phone.",
    writers: ["employee"],
    writing: "Only employees write employee records.",
    hidden: ["birthDate", "hireDate", "address", "phone"],
  },
};

export const policyOf = (type: string): Policy => policies[type as TypeOf<ShopApi>];

/** Whether a rule decides which records of a type are seen. A to-one that leads to such a type is nullable. */
export const isGuarded = (type: string): boolean => policyOf(type).readers.length < everyone.length;
