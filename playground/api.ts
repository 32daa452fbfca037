import { jsonapi, NotFoundError, t } from "elysia-jsonapi";
import type { Store } from "elysia-jsonapi/store";
import { auth } from "./auth.ts";
import { shop } from "./resources.ts";

/** Who is calling: a token's subject is `customer:2` or `employee:1`. */
interface Visitor {
  customerId?: string;
  employeeId?: string;
}

function visitorOf(subject = ""): Visitor {
  const [role, id] = subject.split(":");
  return role === "customer" ? { customerId: id } : role === "employee" ? { employeeId: id } : {};
}

const isEmployee = ({ employeeId }: Visitor): boolean => employeeId !== undefined;

/** Employees see every row, and a customer those that a filter on their id finds. */
const employeeOr =
  <const Filter>(own: (id: string) => Filter) =>
  (visitor: Visitor): boolean | Filter =>
    isEmployee(visitor) || (visitor.customerId !== undefined && own(visitor.customerId));

const catalogue = { read: true, write: isEmployee } as const;
const staffOnly = { read: isEmployee };

const basket = t.Object({
  lines: t.Array(t.Object({ track: t.String(), quantity: t.Integer({ minimum: 1, maximum: 100 }) }), {
    minItems: 1,
    maxItems: 100,
  }),
});

/** `images` is the folder that uploads go to. */
export const createApi = (store: Store, images = "playground/data/images") =>
  jsonapi(shop, { store, auth, defaultAccess: "deny", live: true, context: ({ token }) => visitorOf(token?.subject) })
    .policy("artist", catalogue)
    .policy("album", catalogue)
    .policy("genre", catalogue)
    .policy("mediaType", catalogue)
    // Anyone may put a track on a playlist, though not change the track.
    .policy("track", { ...catalogue, fields: { playlists: { write: true } } })
    .policy("playlist", { read: true, write: true })
    .policy("customer", {
      read: employeeOr((id) => ({ id })),
      update: employeeOr((id) => ({ id })),
      write: isEmployee,
      fields: { supportRep: { write: isEmployee } },
    })
    .policy("invoice", { read: employeeOr((id) => ({ customer: { id } })), write: isEmployee })
    .policy("invoiceLine", { read: employeeOr((id) => ({ invoice: { customer: { id } } })), write: isEmployee })
    .policy("employee", {
      read: ({ token }) => token !== undefined,
      write: isEmployee,
      fields: { birthDate: staffOnly, hireDate: staffOnly, address: staffOnly, phone: staffOnly },
    })

    .action(
      "invoice",
      "checkout",
      {
        on: "collection",
        description: "Buys tracks at their present prices, and writes the invoice with its lines.",
        input: basket,
        returns: "invoice",
        allow: ({ customerId }) => customerId !== undefined,
      },
      async ({ input, context, db }) => {
        const customer = await db.customer.get(context.customerId as string);
        // Customers cannot write invoices themselves: the prices have to come from the shop.
        const books = db.$bypassPolicies();
        const invoice = await books.invoice.create({
          customer,
          invoiceDate: new Date(),
          billingAddress: customer.address,
          billingCity: customer.city,
          billingState: customer.state,
          billingCountry: customer.country,
          billingPostalCode: customer.postalCode,
          total: "0",
        });
        let cents = 0;
        for (const { track, quantity } of input.lines) {
          const { unitPrice } = await db.track.get(track, { select: { unitPrice: true } });
          await books.invoiceLine.create({ invoice, track, quantity, unitPrice });
          cents += Math.round(Number(unitPrice) * 100) * quantity;
        }
        return books.invoice.update(invoice, { total: (cents / 100).toFixed(2) });
      },
    )

    .action(
      "artist",
      "image",
      {
        on: "item",
        description: "Sets the artist's picture.",
        files: { image: { maxBytes: 2 * 1024 * 1024, types: ["image/png", "image/jpeg", "image/webp"] } },
        returns: "artist",
        allow: isEmployee,
      },
      async ({ id, files: { image }, db }) => {
        const name = `${Bun.SHA256.hash(await image.bytes(), "hex")}.${image.type.slice("image/".length)}`;
        await Bun.write(`${images}/${name}`, image);
        return db.artist.update(id, { imageUrl: `/api/images/${name}` });
      },
    )
    .route("GET", "/images/:name", async ({ params: { name = "" } }) => {
      const file = Bun.file(`${images}/${name}`);
      if (!/^[0-9a-f]{64}\.\w+$/.test(name) || !(await file.exists()))
        throw new NotFoundError("There is no such image.");
      return new Response(file, { headers: { "content-type": file.type, "x-content-type-options": "nosniff" } });
    });

export type ShopApi = ReturnType<typeof createApi>;
