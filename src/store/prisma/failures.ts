import { refusal } from "../../query/errors.ts";
import type { Resource, StoredField } from "../../schema/graph.ts";
import { Unavailable, type Values, violations } from "../store.ts";

/** What a driver says about a failure. Prisma's adapters pass it on in other words. */
interface Cause {
  readonly kind?: string;
  readonly code: string;
  readonly message: string;
  readonly constraint?: { readonly fields?: readonly string[]; readonly index?: string };
}

function causeOf(error: unknown): Cause {
  type Reported = Omit<Cause, "code" | "message"> & { originalCode?: string; originalMessage?: string };
  const { meta, cause, code, message, constraint } = (error ?? {}) as {
    code?: string;
    message?: string;
    constraint?: unknown;
    meta?: { driverAdapterError?: { cause?: Reported } };
    cause?: Reported;
  };
  const reported = meta?.driverAdapterError?.cause ?? cause;
  return {
    constraint: typeof constraint === "string" ? { index: constraint } : undefined,
    ...reported,
    code: String(reported?.originalCode ?? code),
    message: String(reported?.originalMessage ?? message),
  };
}

/** Deadlocks, serialisation failures and locks that were not had in time. Nothing of the transaction remains. */
const contended = /^(40001|40P01|55P03|1205|1213|P2034|SQLITE_BUSY.*)$/;

/** Lost or refused connections, a server that is stopping or full, and time limits. */
const lost =
  /^(08...|53...|57...|25P0[34]|1040|1053|1927|1969|3024|450(09|12|27|28)|P10(01|02|08|17)|P20(24|28|37)|E(CONN.*|PIPE|TIMEDOUT|HOSTUNREACH|NOTFOUND))$/;
const lostKinds = [
  "DatabaseNotReachable",
  "ConnectionClosed",
  "SocketTimeout",
  "TooManyConnections",
  "TransactionAlreadyClosed",
];

/** What `pg` says without a code. */
const lostMessages =
  /Connection terminated|timeout exceeded when trying to connect|Query read timeout|encountered a connection error|pool timeout/;

/** Tells a database that cannot answer now from one that has answered no. */
export function failure(error: unknown): unknown {
  const { kind = "", code, message } = causeOf(error);
  if (contended.test(code) || kind === "TransactionWriteConflict")
    return new Unavailable({ cause: error, contended: true });
  return lost.test(code) || lostKinds.includes(kind) || lostMessages.test(message)
    ? new Unavailable({ cause: error })
    : error;
}

/** SQLite names the columns of a violated index, and the others the index. */
function violatedField(resource: Resource, values: Values, { constraint }: Cause): StoredField | undefined {
  const written = [resource.id, ...resource.columns].filter(
    (field) => field.unique && (values[field.name] ?? null) !== null,
  );
  const { fields, index = "" } = constraint ?? {};
  if (fields)
    return fields.length > 1 ? undefined : written.find((field) => field.column === fields[0]?.replaceAll('"', ""));
  if (/_pkey$|(^|\.)PRIMARY$/.test(index)) return resource.id.parts ? undefined : resource.id;
  const named = written.filter((field) => index.endsWith(`_${field.column}_key`));
  return (
    named.sort((left, right) => right.column.length - left.column.length)[0] ??
    (written.length === 1 ? written[0] : undefined)
  );
}

/** Whether a write failed because it left this field's column null. */
export function lacksValue(error: unknown, { column }: StoredField): boolean {
  const { kind, constraint } = causeOf(error);
  return kind === "NullConstraintViolation" && constraint?.fields?.[0] === column;
}

/** A value too large for its index or its type, or one that a CHECK or a native type refuses. */
const refused = /^(22...|23514|54000|1264|1265|1292|1366|1406|3819|4025|SQLITE_CONSTRAINT_CHECK)$/;

/** The error to answer a failed write with. `values` is absent for a delete. */
export function writeFailure(error: unknown, resource: Resource, values?: Values): unknown {
  const cause = causeOf(error);
  if (cause.kind === "UniqueConstraintViolation" || cause.code === "23505")
    return violations.unique(resource, values && violatedField(resource, values, cause));
  if (cause.kind === "ForeignKeyConstraintViolation" || cause.kind === "RestrictViolation" || cause.code === "23503") {
    return values ? violations.missingTarget(resource) : violations.referenced(resource);
  }
  if (cause.code === "P2025") return violations.missingTarget(resource);
  if (!refused.test(cause.code)) return error;
  return refusal(
    "invalid_value",
    `The database refuses a value of this ${resource.type}: it is too large, or breaks a constraint.`,
    { pointer: "/data" },
  );
}

/** The error to answer a failed read with. */
export function readFailure(error: unknown): unknown {
  const { code, message } = causeOf(error);
  if (
    /parser stack overflow|tree is too large|nested too deep|too complex|too many SQL variables|Too (many tables|high level of nesting)/.test(
      message,
    )
  ) {
    return refusal("limit_exceeded", "The filter or sort is too complex for the database.");
  }
  return code === "22P02" || code === "22003"
    ? refusal("invalid_filter", "A value does not fit the type of its column.")
    : error;
}
