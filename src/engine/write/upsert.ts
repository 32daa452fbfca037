import { JsonApiError } from "../../query/api-error.ts";
import type { Source } from "../../query/errors.ts";
import { refusal, sourceOf } from "../../query/errors.ts";
import type { Filter } from "../../query/filter.ts";
import { and, compare, conjuncts, fieldValue, meeting, NONE } from "../../query/filter.ts";
import type { Input } from "../../query/records.ts";
import type { Index, KeyField, Row, StoredField } from "../../schema/graph.ts";
import { isReadable } from "../../schema/graph.ts";
import { uniqueKeysOf } from "../../schema/indexes.ts";
import { quote } from "../../schema/names.ts";
import { abilitiesOf } from "../../store/built-in.ts";
import { violations } from "../../store/store.ts";
import { secureFilter } from "../access/secure.ts";
import { readId } from "../context/ids.ts";
import type { Session } from "../context/session.ts";
import { transact } from "../context/transaction.ts";
import { findByIds } from "../read/locate.ts";
import { homeOf, storeOf } from "../storage/records.ts";
import { withDefaults } from "./defaults.ts";
import type { Data } from "./input.ts";
import { readInput, throwFaults } from "./input.ts";
import type { Job, Written } from "./job.ts";
import { runJob } from "./pipeline.ts";

export interface Upsert<Answer> extends Pick<Job<Answer>, "resource" | "selection" | "tally"> {
  readonly input: Input;
  /** The names of a unique key's fields. */
  readonly on: unknown;
  /** Where those names stand in the request. */
  readonly source: Source;
  answer(written: Written, isNew: boolean): Answer;
}

type Key = Pick<Index, "fields" | "where">;

/** Only a constraint keeps two upserts that find nothing from both creating. */
function uniqueKey({ trusted }: Session, { resource, on, source }: Upsert<unknown>): Key {
  const keys = uniqueKeysOf(resource).filter(({ fields }) =>
    fields.every((field) => trusted || field.kind === "id" || isReadable(field)),
  );
  const names = new Set(Array.isArray(on) ? on : []);
  const key = keys.find(({ fields }) => fields.length === names.size && fields.every(({ name }) => names.has(name)));
  if (key) return key;
  const choices = new Set(keys.map(({ fields }) => quote(fields.map(({ name }) => name).join())));
  throw refusal(
    "invalid_parameter",
    `An upsert of ${resource.type} must be on a unique key: ${[...choices].join(" or ")}.`,
    source,
  );
}

/** The filter for the rows that have the input's key. Defaults count, so a key may hold the caller's tenant. */
async function keyFilter(session: Session, { resource, input }: Upsert<unknown>, key: Key["fields"]): Promise<Filter> {
  const { data, faults } = readInput(resource, input, session.trusted);
  throwFaults(faults.filter((fault) => key.some((field) => fault.source?.pointer === sourceOf(field)?.pointer)));
  const storedIn = (values: Data, field: KeyField): StoredField | undefined =>
    (field.kind === "polymorphic" ? field.branches : [field]).find(({ name }) => (values[name] ?? null) !== null);
  const isSent = key.every((field) => field.kind === "id" || storedIn(data, field));
  const values: Data = { ...(isSent ? data : await withDefaults(session, resource, data)), id: input.id };
  const tests = key.map((declared) => {
    const field = storedIn(values, declared);
    if (!field)
      throw refusal("missing_field", `An upsert on "${declared.name}" needs a value for it.`, sourceOf(declared));
    const given = values[field.name];
    const value =
      field.kind === "attribute" ? given : readId(field.kind === "id" ? resource : field.target, given as string);
    return value === undefined ? NONE : compare(fieldValue(field), "eq", value);
  });
  return and(...tests);
}

/** The input without its key, which an update has no need to send. */
function withoutKey({ attributes, relationships }: Input, key: Key["fields"]): Input {
  const others = (members: Input["attributes"]): Input["attributes"] =>
    Object.fromEntries(Object.entries(members).filter(([name]) => !key.some((field) => field.name === name)));
  return { attributes: others(attributes), relationships: others(relationships) };
}

/** Updates the row that has a key, or creates it. It is the one write or the other, with that one's rules and hooks. */
export async function upsert<Answer>(outer: Session, request: Upsert<Answer>): Promise<Answer> {
  const { resource, input, selection, tally } = request;
  const { access } = outer;
  // A caller who may do neither learns nothing of which it would have been.
  if ((await access.rowsOrNone(resource, "update")) === NONE) await access.rows(resource, "create");
  const { fields: key, where: among } = uniqueKey(outer, request);
  const sent = await keyFilter(outer, request, key);
  const where = and(sent, meeting(among));
  const visible = and(await access.rowsOrNone(resource, "get"), await secureFilter(access, sent));
  const holder = async (session: Session, lock?: "update"): Promise<Row | undefined> =>
    (await storeOf(session).find({ resource, fields: [], where, sort: [], lock }))[0];

  let foundNone = false;
  async function attempt(session: Session): Promise<Answer> {
    const row = await holder(session, "update");
    foundNone = !row;
    const job = {
      resource,
      selection,
      tally,
      answer: ([written]: readonly Written[]) => request.answer(written as Written, !row),
    };
    if (!row) return runJob(session, { ...job, kind: "create", writes: [{ input }] });
    const isSeen = (await findByIds(session, resource, [row.id], visible)).length > 0;
    const isAnother = input.id !== undefined && readId(resource, input.id) !== row.id;
    if (!isSeen || isAnother) throw violations.unique(resource, key);
    return runJob(session, { ...job, kind: "update", writes: [{ id: row.id, input: withoutKey(input, key) }] });
  }

  const run = (): Promise<Answer> =>
    transact(outer, (session) => {
      const values = conjuncts(where).map((test) => ("value" in test ? String(test.value) : ""));
      const store = abilitiesOf(homeOf(session, resource))?.batching;
      return store
        ? store.withKey(JSON.stringify([resource.table, ...values]), () => attempt(session))
        : attempt(session);
    });
  try {
    return await run();
  } catch (error) {
    // Another transaction has created the row since this one looked.
    const hasLost =
      foundNone && error instanceof JsonApiError && error.code === "unique_violation" && (await holder(outer));
    if (hasLost) return run();
    throw error;
  }
}
