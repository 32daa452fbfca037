/** What a database or its driver said about a failure, whichever adapter and Prisma call it came through. */
export interface DatabaseError {
  /** PostgreSQL's SQLSTATE, MySQL's number, SQLite's name, or else the code of the driver or of Prisma. */
  readonly code: string;
  readonly message: string;
  /** Prisma's name for the failure. */
  readonly kind?: string;
  readonly constraint?: { readonly fields?: readonly string[]; readonly index?: string };
  /** Whether a trigger or a function raised it on purpose. Its code and its text may then be anything. */
  readonly isRaised: boolean;
}

interface Reported {
  readonly kind?: string;
  readonly code?: unknown;
  readonly message?: string;
  readonly originalCode?: string;
  readonly originalMessage?: string;
  readonly constraint?: DatabaseError["constraint"] | string;
  /** libsql's, whose error at a commit Prisma's adapter passes on as it is. */
  readonly rawCode?: number;
  /** MySQL's SQLSTATE. */
  readonly state?: string;
  /** These two are PostgreSQL's. Prisma's adapter drops the second. */
  readonly severity?: string;
  readonly routine?: string;
  readonly meta?: { readonly driverAdapterError?: { readonly cause?: Reported } };
  readonly cause?: Reported;
}

/** Prisma's libsql adapter gives SQLite's codes as numbers, which would pass for MySQL's. */
const sqliteCodes: Readonly<Record<string, string>> = {
  8: "SQLITE_READONLY",
  18: "SQLITE_TOOBIG",
  20: "SQLITE_MISMATCH",
  23: "SQLITE_AUTH",
  275: "SQLITE_CONSTRAINT_CHECK",
  787: "SQLITE_CONSTRAINT_FOREIGNKEY",
  1811: "SQLITE_CONSTRAINT_TRIGGER",
  2579: "SQLITE_CONSTRAINT_ROWID",
  3091: "SQLITE_CONSTRAINT_DATATYPE",
};

/** The classes of SQLSTATE that PostgreSQL itself uses, less PL/pgSQL's P0. Any other was chosen in a `RAISE`. */
const postgresClasses = /^(0[0-389ABFLPZ]|10|2[0-8BDF]|3[489BDF]|4[024]|5[3-578]|72|F0|HV|XX)/;

/** A `SIGNAL` may set any number, but MySQL itself uses none of these classes of SQLSTATE. */
const signalledStates = /^(45|[5689PU])/;

function isRaised(code: string, message: string, { kind, state = "", severity, routine }: Reported): boolean {
  if (severity) return routine === "exec_stmt_raise" || !postgresClasses.test(code);
  if (kind === "mysql") return code === "1643" || code === "1644" || signalledStates.test(state);
  // SQLite enforces ON DELETE RESTRICT with a trigger of its own.
  return code === "SQLITE_CONSTRAINT_TRIGGER" && !message.endsWith("FOREIGN KEY constraint failed");
}

/** Reads an error of `pg`, of an adapter, or of a Prisma call, which wraps the adapter's. */
export function databaseError(error: unknown): DatabaseError {
  const outer = (error ?? {}) as Reported;
  const inner = outer.meta?.driverAdapterError?.cause ?? outer.cause;
  const reported = inner?.kind ? inner : outer;
  const { kind, constraint } = reported;
  const message = String(reported.originalMessage ?? outer.message);
  const given = String(reported.originalCode ?? outer.code);
  const isSqlite = kind === "sqlite" || kind === "ForeignKeyConstraintViolation";
  const code = sqliteCodes[isSqlite ? given : String(outer.rawCode)] ?? given;
  return {
    code,
    message,
    kind,
    constraint: typeof constraint === "string" ? { index: constraint } : constraint,
    isRaised: isRaised(code, message, reported),
  };
}
