import { refusal } from "../query/errors.ts";
import type { Input } from "../query/records.ts";
import { branchesOf, isLinking, type Linking, type Resource } from "../schema/graph.ts";
import { quote } from "../schema/names.ts";
import { readScalar } from "../schema/scalars.ts";
import { isObject, pointerStep } from "../schema/shape.ts";

export function malformed(detail: string, pointer: string): never {
  throw refusal("invalid_document", detail, { pointer });
}

/** The ids that the earlier operations of an atomic request gave to resources with a `lid`. */
export class LocalIds {
  private readonly ids = new Map<string, string>();

  /** With `lenient`, any lid stands for itself, to read operations before they are run. */
  constructor(private readonly lenient = false) {}

  has(type: string, lid: string): boolean {
    return this.ids.has(`${type} ${lid}`);
  }

  set(type: string, lid: string, id: string): void {
    this.ids.set(`${type} ${lid}`, id);
  }

  get(type: string, lid: string, pointer: string): string {
    const id = this.lenient ? lid : this.ids.get(`${type} ${lid}`);
    if (id === undefined)
      throw refusal("unknown_lid", `No earlier operation added a ${quote(type)} with the lid ${quote(lid)}.`, {
        pointer,
      });
    return id;
  }
}

export interface Identity {
  readonly type: string;
  readonly id?: string;
  readonly lid?: string;
}

export function readIdentity(object: unknown, pointer: string): Identity {
  if (!isObject(object)) return malformed(`Expected an object with a "type", not ${quote(object)}.`, pointer);
  const { type, id = null, lid = null } = object;
  if (typeof type !== "string")
    return malformed('"type" must be given, as a string.', type === undefined ? pointer : `${pointer}/type`);
  if (id !== null && typeof id !== "string" && !Number.isSafeInteger(id))
    malformed('"id" must be a string.', `${pointer}/id`);
  if (lid !== null && typeof lid !== "string") return malformed('"lid" must be a string.', `${pointer}/lid`);
  return { type, id: id === null ? undefined : String(id), lid: lid ?? undefined };
}

/** The id of an existing resource, which an identity gives itself or by a `lid`. */
export function resolveId({ type, id, lid }: Identity, pointer: string, lids: LocalIds): string {
  return id ?? (lid === undefined ? malformed('"id" is missing.', pointer) : lids.get(type, lid, `${pointer}/lid`));
}

function demandType(resources: readonly Resource[], type: string, pointer: string): void {
  if (resources.some((resource) => resource.type === type)) return;
  const types = resources.map((resource) => `"${resource.type}"`).join(" or ");
  throw refusal("type_mismatch", `The type must be ${types}, not ${quote(type)}.`, { pointer: `${pointer}/type` });
}

/** The `data` of a document or a relationship object. */
function dataOf(holder: unknown, pointer: string): unknown {
  if (isObject(holder) && holder.data !== undefined) return holder.data;
  return malformed(`${pointer ? "A relationship" : "The document"} must be an object with "data".`, pointer);
}

/** `link` is absent for a name that is not a relationship, which the engine reports along with other faults. */
function readLinkage(link: Linking | undefined, data: unknown, pointer: string, lids: LocalIds): unknown {
  const read = (identifier: unknown, at: string): unknown => {
    const identity = readIdentity(identifier, at);
    const id = resolveId(identity, at, lids);
    if (link)
      demandType(
        branchesOf(link).map(({ target }) => target),
        identity.type,
        at,
      );
    return link?.kind === "polymorphic" ? { type: identity.type, id } : id;
  };
  return Array.isArray(data)
    ? data.map((each, index) => read(each, `${pointer}/${index}`))
    : data === null
      ? null
      : read(data, pointer);
}

/**
 * Graphiti's clients say with `method` what to do with each member, and list only those that change. Read as linkage,
 * that would keep what they remove and remove what they keep. Naming a target, and no more, means the same in both.
 */
function refuseSideposting(document: unknown, data: unknown, pointer: string, isUpdate: boolean): void {
  for (const [at, identifier] of [data].flat().entries()) {
    const { method, type, id } = Object(identifier);
    if (typeof method !== "string") continue;
    const changes = [Object(document).included]
      .flat()
      .some((each) => each?.type === type && each.id === id && (each.attributes || each.relationships));
    if (method === "update" && !changes && !(isUpdate && Array.isArray(data))) continue;
    malformed(
      'Sideposting is not supported. Send the whole linkage without "method", use the relationship\'s own route, or use atomic operations.',
      `${pointer}${Array.isArray(data) ? `/${at}` : ""}/method`,
    );
  }
}

/** JSON:API says to ignore members whose name starts with "@". */
function membersOf(object: Record<string, unknown>, name: "attributes" | "relationships"): Record<string, unknown> {
  const members = object[name] ?? {};
  if (!isObject(members)) return malformed(`"${name}" must be an object.`, `/data/${name}`);
  if (!Object.keys(members).some((key) => key.startsWith("@"))) return members;
  return Object.fromEntries(Object.entries(members).filter(([key]) => !key.startsWith("@")));
}

/** Reads the document of a create or, given the id that is addressed, of an update. */
export function readResourceDocument(
  document: unknown,
  resource: Resource,
  lids: LocalIds,
  addressed?: string,
): Input & { lid?: string } {
  const data = dataOf(document, "");
  if (!isObject(data)) return malformed('"data" must be one resource object.', "/data");
  const identity = readIdentity(data, "/data");
  const id = addressed === undefined ? identity.id : resolveId(identity, "/data", lids);
  demandType([resource], identity.type, "/data");
  const canonical = (text: string | undefined): unknown => readScalar(resource.id.value, text) ?? text;
  if (addressed !== undefined && canonical(id) !== canonical(addressed)) {
    throw refusal("id_mismatch", `The id must be ${quote(addressed)}, as addressed, not ${quote(id)}.`, {
      pointer: identity.id === undefined ? "/data/lid" : "/data/id",
    });
  }
  const relationships: Record<string, unknown> = Object.create(null);
  for (const [name, object] of Object.entries(membersOf(data, "relationships"))) {
    const field = resource.fields.get(name);
    const link = field && isLinking(field) ? field : undefined;
    // A record that is sent back as it was fetched has relationships with links alone. They change nothing.
    if (link && isObject(object) && object.data === undefined && object.links !== undefined) continue;
    const pointer = `/data/relationships/${link ? name : pointerStep(name)}`;
    refuseSideposting(document, dataOf(object, pointer), `${pointer}/data`, addressed !== undefined);
    relationships[name] = readLinkage(link, dataOf(object, pointer), `${pointer}/data`, lids);
  }
  return { id, lid: identity.lid, attributes: membersOf(data, "attributes"), relationships };
}

/** Reads the document of a relationship write into an id, null or a list of ids. */
export function readLinkageDocument(document: unknown, link: Linking, lids: LocalIds): unknown {
  const data = dataOf(document, "");
  if (Array.isArray(data) !== link.many) {
    malformed(
      `"data" must be ${link.many ? "a list of resource identifiers" : "one resource identifier, or null"}.`,
      "/data",
    );
  }
  return readLinkage(link, data, "/data", lids);
}
