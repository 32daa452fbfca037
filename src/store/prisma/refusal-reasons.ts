import type { DatabaseError } from "./database-error.ts";

/** Why a database that works as it should has said no. */
export type Reason =
  | "unique"
  | "exclusion"
  | "foreignKey"
  | "notNull"
  | "privilege"
  | "readOnly"
  | "generated"
  | "depth"
  | "raised"
  | "value";

interface Signs {
  /** The codes of PostgreSQL, of MySQL and MariaDB, and of SQLite, and Prisma's kinds. */
  readonly codes: readonly string[];
  /** For failures that share their code with faults of the server, as `code message`. */
  readonly text?: RegExp;
}

const signs: Readonly<Record<Reason, Signs>> = {
  unique: {
    codes: [
      "23505",
      "1022",
      "1169",
      "1586",
      "1761",
      "1762",
      "1859",
      "SQLITE_CONSTRAINT_ROWID",
      "UniqueConstraintViolation",
    ],
  },
  exclusion: { codes: ["23P01"] },
  foreignKey: {
    codes: ["23001", "23503", "1216", "1217", "SQLITE_CONSTRAINT_FOREIGNKEY", "ForeignKeyConstraintViolation"],
  },
  notNull: { codes: ["23502", "1423", "NullConstraintViolation"] },
  // 42501 is row-level security too.
  privilege: { codes: ["42501", "1142", "1143", "1227", "1370", "SQLITE_AUTH"] },
  // The database or the transaction is read-only, or the table is a view that cannot be written.
  readOnly: {
    codes: ["25006", "1036", "1288", "1290", "1393", "1394", "1395", "1471", "1792", "1836", "SQLITE_READONLY"],
    text: /^(55000|0A000|42809) cannot (insert into|update|delete from|change) (view|materialized view|foreign table)|cannot modify .* because it is a view$/,
  },
  // A generated column, or a view's computed one.
  generated: {
    codes: ["428C9", "1348", "1906", "3105"],
    text: /^0A000 cannot (insert into|update) column|cannot (INSERT into|UPDATE) generated column/,
  },
  // InnoDB follows 15 cascades, and SQLite 1,000. 193 is InnoDB's own code for that.
  depth: {
    codes: ["3008"],
    text: /^(1296|1030) Got error 193\b|(too many levels of trigger recursion|triggers nested too deep)$/,
  },
  raised: { codes: ["27000"] },
  // Too large for its type or its index, or against a CHECK, a view's CHECK OPTION or the bounds of the partitions.
  value: {
    codes: [
      ...["44000", "54000"],
      ...[
        "1118",
        "1264",
        "1265",
        "1292",
        "1365",
        "1366",
        "1367",
        "1369",
        "1406",
        "1416",
        "1526",
        "1690",
        "3140",
        "3819",
        "4025",
      ],
      ...["SQLITE_CONSTRAINT_CHECK", "SQLITE_CONSTRAINT_DATATYPE", "SQLITE_MISMATCH", "SQLITE_TOOBIG"],
    ],
    text: /^2[23]\w{3} /,
  },
};

const entries = Object.entries(signs) as [Reason, Signs][];

/** The reason for a refusal, and nothing for a fault of the server, such as a missing table. */
export function reasonOf({ code, kind = "", message, isRaised }: DatabaseError): Reason | undefined {
  // A trigger that chooses the code of a constraint or of a privilege means it. Prisma's kind is then only a guess.
  if (isRaised) return entries.find(([, { codes }]) => codes.includes(code))?.[0] ?? "raised";
  const found =
    entries.find(([, { codes }]) => codes.includes(code) || codes.includes(kind)) ??
    // The text of a refused value may quote that value.
    entries.findLast(([, { text }]) => text?.test(`${code} ${message}`));
  return found?.[0];
}

/** Which end of a foreign key was written, if the database says so. SQLite does only for `RESTRICT`. */
export function brokenEnd({ code, message }: DatabaseError): "referenced" | "referring" | undefined {
  if (/^(23001|1217|1451|SQLITE_CONSTRAINT_TRIGGER)$/.test(code) || message.startsWith("update or delete on table"))
    return "referenced";
  return /^(1216|1452)$/.test(code) || message.startsWith("insert or update on table") ? "referring" : undefined;
}
