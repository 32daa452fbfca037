import { resource, schema, t } from "elysia-jsonapi";

const name = t.String({ minLength: 1, maxLength: 200 });
const optionalText = t.Nullable(t.String({ maxLength: 220 }));
const money = t.Decimal({ precision: 10, scale: 2, minimum: 0 });

const artist = resource("artist")
  .attr("name", name, { index: true })
  .attr("imageUrl", t.Nullable(t.String()), { readOnly: true, description: "Set by the action `image`." })
  .hasMany("albums", "album");

const album = resource("album")
  .attr("title", name)
  .belongsTo("artist", "artist")
  .hasMany("tracks", "track")
  .searchable(["title"]);

const track = resource("track", { aggregate: true, csv: true })
  .attr("name", name, { index: true })
  .attr("composer", optionalText)
  .attr("milliseconds", t.Integer({ minimum: 0 }))
  .attr("bytes", t.Nullable(t.Integer({ minimum: 0 })))
  .attr("unitPrice", money)
  .belongsTo("album", "album", { optional: true })
  .belongsTo("genre", "genre", { optional: true })
  .belongsTo("mediaType", "mediaType")
  .manyToMany("playlists", "playlist")
  .hasMany("invoiceLines", "invoiceLine");

const genre = resource("genre").attr("name", name).hasMany("tracks", "track");

const mediaType = resource("mediaType").attr("name", name).hasMany("tracks", "track");

const playlist = resource("playlist", { bulkDelete: true })
  .attr("name", name)
  .attr("version", t.Integer(), { version: true })
  .manyToMany("tracks", "track", { through: { table: "PlaylistTrack" } });

const customer = resource("customer")
  .attr("firstName", name)
  .attr("lastName", name)
  .attr("company", optionalText)
  .attr("address", optionalText)
  .attr("city", optionalText)
  .attr("state", optionalText)
  .attr("country", optionalText)
  .attr("postalCode", optionalText)
  .attr("phone", optionalText)
  .attr("fax", optionalText)
  // Chinook has an address with letters beyond ASCII, which the format "email" refuses.
  .attr("email", t.String({ pattern: "^[^@\\s]+@[^@\\s]+$", maxLength: 200 }), { unique: true })
  .belongsTo("supportRep", "employee", { optional: true })
  .hasMany("invoices", "invoice");

const invoice = resource("invoice", { aggregate: true, csv: true })
  .attr("invoiceDate", t.DateTime())
  .attr("billingAddress", optionalText)
  .attr("billingCity", optionalText)
  .attr("billingState", optionalText)
  .attr("billingCountry", optionalText)
  .attr("billingPostalCode", optionalText)
  .attr("total", money)
  .belongsTo("customer", "customer")
  .hasMany("lines", "invoiceLine")
  .searchable(["billingCity", "billingAddress"]);

const invoiceLine = resource("invoiceLine", { aggregate: true, csv: true })
  .attr("unitPrice", money)
  .attr("quantity", t.Integer({ minimum: 1 }))
  .belongsTo("invoice", "invoice", { onDelete: "cascade" })
  .belongsTo("track", "track");

const employee = resource("employee")
  .attr("lastName", name)
  .attr("firstName", name)
  .attr("title", optionalText)
  .attr("birthDate", t.Nullable(t.DateTime()))
  .attr("hireDate", t.Nullable(t.DateTime()))
  .attr("address", optionalText)
  .attr("city", optionalText)
  .attr("state", optionalText)
  .attr("country", optionalText)
  .attr("postalCode", optionalText)
  .attr("phone", optionalText)
  .attr("fax", optionalText)
  .attr("email", t.Nullable(t.String({ format: "email" })))
  .belongsTo("manager", "employee", { optional: true, column: "reportsTo" })
  .hasMany("reports", "employee")
  .hasMany("customers", "customer");

/** A music shop with the shape of the Chinook sample database. */
export const shop = schema(artist, album, track, genre, mediaType, playlist, customer, invoice, invoiceLine, employee);
