import { JsonApiError } from "../../query/api-error.ts";
import { type ErrorCode, LoggedRefusal, refusal, type Source, sourceOf } from "../../query/errors.ts";
import { publicField, type Resource, type StoredField } from "../../schema/graph.ts";
import { Unavailable, type Values, violations } from "../store.ts";
import { brokenForeignKey, brokenUniqueKey, type KeyColumns } from "./broken-keys.ts";
import { type DatabaseError, databaseError } from "./database-error.ts";
import { brokenEnd, type Reason, reasonOf } from "./refusal-reasons.ts";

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
  const { kind = "", code, message, isRaised } = databaseError(error);
  // A trigger can ask for another attempt with the code of a deadlock or of a serialisation failure.
  if (contended.test(code) || kind === "TransactionWriteConflict")
    return new Unavailable({ cause: error, contended: true });
  if (isRaised) return error;
  // The text of a refusal may quote what the caller sent.
  const saysLost = lostMessages.test(message) && !reasonOf(databaseError(error));
  return lost.test(code) || lostKinds.includes(kind) || saysLost ? new Unavailable({ cause: error }) : error;
}

/** Whether the error is about this column. PostgreSQL and MySQL name it first in their text, in quotes. */
function names({ constraint, message }: DatabaseError, { column }: StoredField): boolean {
  return (constraint?.fields?.[0] ?? /["'«»]\s?(.+?)\s?["'«»]/.exec(message)?.[1]) === column;
}

/** Whether a write failed because it left this field's column null. */
export function lacksValue(error: unknown, field: StoredField): boolean {
  const said = databaseError(error);
  return reasonOf(said) === "notNull" && names(said, field);
}

/** Prisma replaces the database's text with its own, which can mislead: to it, SQLite's RAISE is a foreign key. */
const logged = (error: unknown, code: ErrorCode, detail: string, source?: Source): JsonApiError =>
  new LoggedRefusal(new Error(databaseError(error).message, { cause: error }), code, detail, source);

/** What the caller is told where the field at fault is not known. None of it is the database's own text. */
const answers: { readonly [Each in Reason]?: readonly [ErrorCode, (subject: string) => string] } = {
  exclusion: ["conflict", (subject) => `The database refuses ${subject}: it conflicts with another record.`],
  privilege: ["forbidden", (subject) => `The database does not permit ${subject}.`],
  readOnly: ["forbidden", (subject) => `The database does not permit ${subject}: the data is read-only.`],
  generated: [
    "forbidden",
    (subject) => `The database does not permit ${subject}: it computes one of the values itself.`,
  ],
  raised: ["invalid_value", (subject) => `A rule in the database refuses ${subject}.`],
  value: [
    "invalid_value",
    (subject) => `The database refuses ${subject}: a value is too large, or breaks a constraint.`,
  ],
};

function answer(error: unknown, reason: Reason | undefined, subject: string, source?: Source): unknown {
  const [code, detail] = (reason && answers[reason]) ?? [];
  return code && detail ? logged(error, code, detail(subject), source) : error;
}

function deleteFailure(error: unknown, reason: Reason | undefined, resource: Resource): unknown {
  if (reason === "foreignKey") return violations.referenced(resource);
  // ON DELETE SET NULL has met a column that is NOT NULL.
  if (reason === "notNull") return logged(error, "still_referenced", violations.referenced(resource).message);
  if (reason !== "depth") return answer(error, reason, `deleting this ${resource.type}`);
  const detail = `Deleting this ${resource.type} cascades through more levels than the database follows. Delete the deepest resources first.`;
  return logged(error, "still_referenced", detail);
}

/** The error to answer a failed write with. `values` is absent for a delete. */
export function writeFailure(
  error: unknown,
  resource: Resource,
  values?: Values,
  keys: KeyColumns = new Map(),
): unknown {
  if (error instanceof JsonApiError) return error;
  const said = databaseError(error);
  const reason = reasonOf(said);
  if (reason === "unique") return violations.unique(resource, values && brokenUniqueKey(resource, values, said, keys));
  if (!reason && said.code === "P2025") return violations.missingTarget(resource);
  if (!values) return deleteFailure(error, reason, resource);
  const subject = `this write of ${resource.type}`;
  const whole = { pointer: "/data" };
  const field = resource.columns.find((each) => names(said, each));
  switch (reason) {
    case "foreignKey":
      if (brokenEnd(said) === "referenced") return violations.referencedValue(resource);
      return violations.missingTarget(resource, brokenForeignKey(resource, said, keys));
    case "notNull":
      if (field && (values[field.name] ?? null) === null) {
        const code = values[field.name] === null ? "invalid_value" : "missing_field";
        return logged(error, code, `The database requires a value for "${publicField(field).name}".`, sourceOf(field));
      }
      // No caller can fill a column that the resource lacks, or one of another table that a trigger writes.
      return said.isRaised ? answer(error, "raised", subject, whole) : error;
    case "generated":
      return answer(error, reason, subject, field ? sourceOf(field) : whole);
    case "privilege":
    case "readOnly":
      return answer(error, reason, subject);
    default:
      return answer(error, reason, subject, whole);
  }
}

/**
 * The error to answer with when a transaction fails to begin or to commit. Deferred constraints and triggers refuse
 * then, and nothing says which write was at fault.
 */
export function commitFailure(error: unknown): unknown {
  const outage = error instanceof JsonApiError ? error : failure(error);
  if (outage instanceof JsonApiError) return outage;
  const said = databaseError(error);
  const reason = reasonOf(said);
  if (reason === "unique") return refusal("unique_violation", "Another resource has the same values.");
  if (reason !== "foreignKey")
    return answer(error, reason === "notNull" && said.isRaised ? "raised" : reason, "this write");
  const end = brokenEnd(said);
  if (end === "referring") return refusal("related_not_found", "A resource that this write refers to does not exist.");
  return refusal(
    end ? "still_referenced" : "conflict",
    "This write would leave a resource that refers to one that does not exist.",
  );
}

const tooComplex =
  /parser stack overflow|tree is too large|nested too deep|too complex|too many SQL variables|Too (many tables|high level of nesting)/;

/** The error to answer a failed read with. A read that locks rows needs the right to write them. */
export function readFailure(error: unknown): unknown {
  if (error instanceof JsonApiError) return error;
  const said = databaseError(error);
  const reason = reasonOf(said);
  if (reason === "privilege" || reason === "readOnly") return answer(error, reason, "this request");
  if (/^22(P02|003|00[789]|021)$/.test(said.code))
    return refusal("invalid_filter", "A value does not fit the type of its column.");
  return tooComplex.test(said.message)
    ? refusal("limit_exceeded", "The filter or sort is too complex for the database.")
    : error;
}
