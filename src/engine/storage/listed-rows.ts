import { Evaluator } from "../../query/evaluate.ts";
import { and, type Filter, fieldValue, oneOf } from "../../query/filter.ts";
import type { BelongsTo, Resource, Row } from "../../schema/graph.ts";
import type { FindQuery, FoundRow, RelatedCountQuery, RelatedQuery } from "../../store/store.ts";

// Conditions on relationships are replaced by ids before they get here.
const evaluator = new Evaluator<Row>({ value: (field, row) => row[field.name], related: () => [] });

/** Answers a store's reads from the rows that a handler returned. */
export class ListedRows {
  constructor(private readonly rows: readonly Row[]) {}

  async find({
    fields,
    where,
    sort,
    offset = 0,
    limit = Number.POSITIVE_INFINITY,
  }: Omit<FindQuery, "resource">): Promise<FoundRow[]> {
    return evaluator
      .select(this.rows, where, sort)
      .slice(offset, offset + limit)
      .map(({ item, keys }) => ({
        ...Object.fromEntries(fields.map(({ name }) => [name, item[name] ?? null])),
        id: item.id,
        $keys: keys,
      }));
  }

  async count(_resource: Resource, where: Filter): Promise<number> {
    return this.rows.filter(evaluator.test(where)).length;
  }

  async findRelated({
    relationship,
    parentIds,
    fields,
    where,
    sort,
    limit,
    limitPerParent,
  }: RelatedQuery): Promise<FoundRow[]> {
    const key = relationship.inverse as BelongsTo;
    const rows = await this.find({
      fields: [...fields, key],
      where: and(oneOf(fieldValue(key), parentIds), where),
      sort,
    });
    return [...Map.groupBy(rows, (row) => row[key.name] as string)]
      .flatMap(([$parent, children]) =>
        children
          .slice(0, limitPerParent)
          .map((child) => ({ ...child, ...(!fields.includes(key) && { [key.name]: undefined }), $parent })),
      )
      .slice(0, limit);
  }

  async countRelated(query: RelatedCountQuery): Promise<Map<string, number>> {
    const rows = await this.findRelated({ ...query, fields: [], sort: [] });
    return new Map(
      [...Map.groupBy(rows, (row) => row.$parent as string)].map(([id, children]) => [id, children.length]),
    );
  }
}
