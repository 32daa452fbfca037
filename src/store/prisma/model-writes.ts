import { fieldValue, withIds } from "../../query/filter.ts";
import type { Resource, Row, StoredField } from "../../schema/graph.ts";
import { keyFields } from "../../schema/graph.ts";
import { readScalar } from "../../schema/scalars.ts";
import type { ValueType } from "../../schema/value-type.ts";
import type { Values } from "../store.ts";
import { violations } from "../store.ts";
import { isTime } from "./dialects/dialect.ts";
import { mysqlDialect } from "./dialects/mysql.ts";
import { sqliteDialect } from "./dialects/sqlite.ts";
import type { Executor } from "./executor.ts";
import { lacksValue, writeFailure } from "./failures.ts";
import { assertNewId, assertTouched, idOfDiverted, idOfNewest, passChosenId } from "./outcomes.ts";
import { findQuery } from "./queries.ts";
import type { Shared } from "./shared.ts";
import { mayBeUnnumbered, modelOf, read } from "./shared.ts";
import { lastIdQuery, nextIdQuery } from "./write-statements.ts";

/** Prisma binds at most 999 values in one SQLite statement. */
const KEYS_PER_WRITE = 500;

/** Prisma makes an invalid `Date` of a time outside the calendar, and gives a very long decimal an exponent. */
const isGarbled = (type: ValueType, value: unknown): boolean =>
  value !== null && (isTime(type) || type.kind === "decimal") && readScalar(type, value) === undefined;

/** An app may have told its driver to parse 64-bit integers as floats. */
const mayBeRounded = (value: unknown): boolean => typeof value === "bigint" && !Number.isSafeInteger(Number(value));

/** Writes rows through Prisma's models. */
export class ModelWrites {
  constructor(
    private readonly shared: Shared,
    private readonly executor: Executor,
  ) {}

  async create(resource: Resource, values: Values): Promise<string> {
    const { shared, executor } = this;
    const model = modelOf(shared, resource);
    await assertNewId(shared, executor, resource, values);
    const args = { data: model.data(await this.withReferences(resource, values)), select: model.key };
    // A view's trigger cannot tell SQLite which number it has drawn, but there is one writer at a time.
    const isHidden =
      shared.dialect === sqliteDialect &&
      shared.inspector.of(resource).isView &&
      values.id === undefined &&
      resource.id.value.kind === "integerId";
    const next = isHidden ? await read(executor, nextIdQuery(shared, resource)) : undefined;
    const create = async (data: object): Promise<string> => {
      const created = await this.call(resource, values, "create", { ...args, data });
      if (next) return idOfNewest(shared, executor, resource, next);
      if (!created) return idOfDiverted(shared, executor, resource, values);
      const id = model.idOf(values, created);
      // `pg` rounds a long id if an app has told it to parse integers as floats.
      const isDoubtful = resource.id.value.wide && values.id === undefined && !Number.isSafeInteger(Number(id));
      const drawn = isDoubtful && executor.depth > 0 && lastIdQuery(shared, resource);
      const exact = drawn ? await read(executor, drawn) : undefined;
      return exact && Number(exact) === Number(id) ? exact : id;
    };
    const id = await create(args.data).catch(async (error) => {
      if (returnedNoRow(error))
        return next ? idOfNewest(shared, executor, resource, next) : idOfDiverted(shared, executor, resource, values);
      if (!mayBeUnnumbered(shared, resource) || !lacksValue(error, resource.id)) throw error;
      return create({ ...args.data, ...model.data({ id: await read(executor, nextIdQuery(shared, resource)) }) });
    });
    await passChosenId(shared, executor, resource, [values.id]);
    return id;
  }

  /** Updates rows or, without values, deletes them. */
  async change(resource: Resource, ids: readonly string[], values?: Values): Promise<void> {
    const model = modelOf(this.shared, resource);
    const data = values && model.data(await this.withReferences(resource, values));
    const size = Math.floor(KEYS_PER_WRITE / keyFields(resource).length);
    for (let start = 0; start < ids.length; start += size) {
      const part = ids.slice(start, start + size);
      const args = { where: model.where(part), ...(data && { data }) };
      const { count } = await this.call(resource, values, data ? "updateMany" : "deleteMany", args);
      // An extension may answer in its own way, as one does that turns a delete into an update.
      if (typeof count === "number" && (!data || Object.keys(data).length > 0))
        await assertTouched(this.shared, this.executor, resource, data ? "update" : "delete", part, count);
    }
  }

  async save(resource: Resource, values: Values, id: string | undefined): Promise<Row | undefined> {
    const model = modelOf(this.shared, resource);
    const { dialect, columns } = this.shared;
    // Prisma fails on a MySQL SET, BIT or zero date, and converts what SQLite has of another type.
    const mayFail = (field: StoredField): boolean =>
      columns.typeOf(fieldValue(field)) !== field.value || (isTime(field.value) && values[field.name] === undefined);
    if (dialect === mysqlDialect ? resource.columns.some(mayFail) : dialect === sqliteDialect && id !== undefined)
      return undefined;
    // Prisma reads a time on SQLite only in its own form.
    const select = model.selectAll(dialect !== sqliteDialect);
    if (!select) return undefined;
    const args = { data: model.data(values), select, where: id === undefined ? undefined : model.data({ id }) };
    const row = model.rowOf(await this.call(resource, values, id === undefined ? "create" : "update", args));
    const isDoubtful = ({ name, value }: StoredField): boolean =>
      isGarbled(value, row[name]) || (mayBeRounded(row[name]) && row[name] !== values[name]);
    if (!resource.columns.some(isDoubtful)) return row;
    const query = { resource, fields: resource.columns, where: withIds(resource, [row.id]), sort: [] };
    return (await read(this.executor, findQuery(this.shared, query)))[0] ?? row;
  }

  /** Where a key refers to another column than the id, this puts that column's value in the id's place. */
  private async withReferences(resource: Resource, values: Values): Promise<Values> {
    let result = values;
    for (const key of resource.columns) {
      const id = values[key.name];
      if (key.kind !== "belongsTo" || !key.references || typeof id !== "string") continue;
      const query = { resource: key.target, fields: [key.references], where: withIds(key.target, [id]), sort: [] };
      const [row] = await read(this.executor, findQuery(this.shared, query));
      if ((row?.[key.references.name] ?? null) === null) throw violations.missingTarget(resource);
      result = { ...result, [key.name]: row?.[key.references.name] };
    }
    return result;
  }

  private call(
    resource: Resource,
    values: Values | undefined,
    method: string,
    args: object,
  ): Promise<Record<string, unknown>> {
    return this.executor
      .call<Record<string, unknown>>(modelOf(this.shared, resource).delegate, method, args)
      .catch((error) =>
        Promise.reject(
          method === "create" && returnedNoRow(error)
            ? error
            : writeFailure(error, resource, values, this.shared.inspector.of(resource).keys),
        ),
      );
  }
}

/** What Prisma says when an insert has run, and has returned no row or one without an id. */
const returnedNoRow = (error: unknown): boolean => /^P20(25|32)$/.test(String((error as { code?: unknown })?.code));
