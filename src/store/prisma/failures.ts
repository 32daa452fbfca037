import { refusal } from "../../query/errors.ts";
import type { Resource, StoredField } from "../../schema/graph.ts";
import { type Values, violations } from "../store.ts";

/** What a driver adapter says about a failure. Prisma passes it on. */
interface Cause {
  readonly kind?: string;
  readonly originalCode?: string;
  readonly originalMessage?: string;
  readonly constraint?: { readonly fields?: readonly string[]; readonly index?: string };
}

function causeOf(error: unknown): Cause {
  const { meta, cause } = (error ?? {}) as { meta?: { driverAdapterError?: { cause?: Cause } }; cause?: Cause };
  return meta?.driverAdapterError?.cause ?? cause ?? {};
}

/** SQLite names the columns of a violated index, and PostgreSQL the index. */
function violatedField(resource: Resource, values: Values, { constraint }: Cause): StoredField | undefined {
  const written = [resource.id, ...resource.columns].filter(
    (field) => field.unique && (values[field.name] ?? null) !== null,
  );
  const { fields, index = "" } = constraint ?? {};
  if (fields)
    return fields.length > 1 ? undefined : written.find((field) => field.column === fields[0]?.replaceAll('"', ""));
  if (index.endsWith("_pkey")) return resource.id;
  const named = written.filter((field) => index.endsWith(`_${field.column}_key`));
  return (
    named.sort((left, right) => right.column.length - left.column.length)[0] ??
    (written.length === 1 ? written[0] : undefined)
  );
}

/** PostgreSQL's code for a value that is too large for its index. */
const PROGRAM_LIMIT = "54000";

/** The error to answer a failed write with. `values` is absent for a delete. */
export function writeFailure(error: unknown, resource: Resource, values?: Values): unknown {
  const cause = causeOf(error);
  if (cause.kind === "UniqueConstraintViolation")
    return violations.unique(resource, values && violatedField(resource, values, cause));
  if (cause.kind === "ForeignKeyConstraintViolation" || cause.kind === "RestrictViolation") {
    return values ? violations.missingTarget(resource) : violations.referenced(resource);
  }
  if (cause.kind === "LengthMismatch" || cause.kind === "ValueOutOfRange" || cause.originalCode === PROGRAM_LIMIT) {
    return refusal("invalid_value", `A value of this ${resource.type} is too large for the database.`, {
      pointer: "/data",
    });
  }
  return error;
}

/** The error to answer a failed read with. */
export function readFailure(error: unknown): unknown {
  const tooComplex = /parser stack overflow|tree is too large|too complex|too many SQL variables/;
  if (!tooComplex.test(causeOf(error).originalMessage ?? (error as Error).message)) return error;
  return refusal("limit_exceeded", "The filter or sort is too complex for the database.");
}
