import { t } from "elysia-jsonapi";
import type { Provider } from "elysia-jsonapi/prisma";

/**
 * A value as SQL writes it and as the API shows it. With `"refused"`, a filter by what is shown answers 400. With
 * `"inexact"`, it misses the row, as the docs say of values that SQLite holds in another form than the declared one.
 */
export type Sample = readonly [sql: string, shown: unknown, filter?: "refused" | "inexact"];

export interface Column {
  type: string;
  schema: any;
  options?: object;
  /** In ascending order. */
  samples: Sample[];
}

const column = (type: string, schema, samples: Sample[], options?: object): Column => ({
  type,
  schema,
  samples,
  options,
});

const texts = (...all: string[]): Sample[] => all.map((text) => [`'${text.replaceAll("'", "''")}'`, text]);

const numbers = (...all: number[]): Sample[] => all.map((number) => [String(number), number]);

const refused = (sql: string, shown: unknown): Sample => [sql, shown, "refused"];

const anyDecimal = (precision: number) => t.Decimal({ precision, scale: "any" });

const fineTimes = (zone = ""): Sample[] => [
  [`'1969-12-31 23:59:59.999999${zone}'`, "1969-12-31T23:59:59.999Z"],
  [`'2024-05-01 12:00:00.123${zone}'`, "2024-05-01T12:00:00.123Z"],
  [`'2024-05-01 12:00:00.123001${zone}'`, "2024-05-01T12:00:00.123Z"],
  [`'2024-05-01 12:00:00.123999${zone}'`, "2024-05-01T12:00:00.123Z"],
  [`'2024-05-01 12:00:00.124${zone}'`, "2024-05-01T12:00:00.124Z"],
  [`'9999-12-31 23:59:59.999999${zone}'`, "9999-12-31T23:59:59.999Z"],
];

const allTimes = (zone = ""): Sample[] => [
  refused("'-infinity'", "-infinity"),
  refused(`'0044-03-15 12:00:00.000001${zone} BC'`, "-000043-03-15T12:00:00.000Z"),
  [`'1800-01-01 00:00:00${zone}'`, "1800-01-01T00:00:00.000Z"],
  ...fineTimes(zone),
  refused(`'10000-01-01 00:00:00${zone}'`, "+010000-01-01T00:00:00.000Z"),
  refused("'infinity'", "infinity"),
];

const longIntegers = texts("-9223372036854775808", "0", "9007199254740992", "9007199254740993", "9223372036854775807");
const doubles = numbers(-1.7976931348623157e308, 0, 5e-324, 0.1, 0.3, 0.30000000000000004, 1e21);
const minutes = t.Union([t.Literal(5), t.Literal(15), t.Literal(100)]);
const storedMinutes: Sample[] = [5, 15, 100].map((each) => [`'${each}'`, each]);

const withSpecials = (samples: Sample[]): Sample[] => [
  refused("'-Infinity'", "-Infinity"),
  ...samples,
  refused("'Infinity'", "Infinity"),
  refused("'NaN'", "NaN"),
];

export const columns: Record<Provider, Column[]> = {
  postgresql: [
    column("timestamptz", t.DateTime(), allTimes("+00")),
    column("timestamp", t.DateTime(), allTimes()),
    column("timestamptz(6)", t.DateTime(), fineTimes("+00").toSpliced(2, 2), { irregular: true }),
    column("date", t.Date(), [
      refused("'-infinity'", "-infinity"),
      refused("'0001-12-31 BC'", "0000-12-31"),
      ...texts("0001-01-01", "2024-02-29"),
      refused("'10000-01-01'", "+010000-01-01"),
      refused("'infinity'", "infinity"),
    ]),
    column("float8", t.Number(), withSpecials(doubles)),
    column("double precision", t.Number(), [
      ["-1", -1],
      ["'-0'", 0],
      ["1", 1],
    ]),
    column("real", t.Number(), withSpecials(numbers(-0.7, 0.1, 0.3, 16777216, 3.4e38))),
    column("float4", t.Number(), withSpecials(numbers(0.1, 0.3)), { irregular: true }),
    column(
      "numeric",
      anyDecimal(100),
      withSpecials([
        ...texts("-0.5", "0.1", `0.1${"0".repeat(60)}1`, "9".repeat(90)),
        refused("1e1100", `1${"0".repeat(1100)}`),
      ]),
    ),
    column("numeric(10, 2)", t.Decimal(), [...texts("-1.50", "0.00"), refused("'NaN'", "NaN")]),
    column("money", t.Decimal({ precision: 19 }), texts("-1.50", "1000.00"), { irregular: true }),
    column("bigint", t.BigInt(), longIntegers),
    column("int8", t.Integer(), numbers(-1, 2 ** 31, 2 ** 53 - 1)),
    column("boolean", t.Boolean(), [
      ["false", false],
      ["true", true],
    ]),
    column("text", t.String(), texts("", " ", "A", "a", "a ", "it's", "é", "😀")),
    column("char(4)", t.String(), [
      ["''", "    "],
      ["'a'", "a   "],
      ["'a b'", "a b "],
      ["'abcd'", "abcd"],
    ]),
    column("citext", t.String(), texts("a", "A", "b", "B", "c")),
    column("text COLLATE any_case", t.String(), texts("a", "A", "b", "B", "c")),
    column('text COLLATE "en-x-icu"', t.String(), texts("a", "A", "ä", "b", "Z")),
    column("inet", t.String(), texts("10.0.0.1", "10.0.0.2/8", "::1"), { irregular: true }),
    column("mood", t.Enum(["sad", "glad"]), [...texts("glad"), refused("'new'", "new"), ...texts("sad")]),
    column("uuid", t.Uuid(), texts("00000000-0000-0000-0000-000000000000", "ffffffff-ffff-ffff-ffff-ffffffffffff")),
    column("jsonb", minutes, storedMinutes),
  ],
  mysql: [
    column("DATETIME(6)", t.DateTime(), [refused("'0000-00-00'", "0000-00-00T00:00:00.000000Z"), ...fineTimes()]),
    column("DATETIME(5)", t.DateTime(), fineTimes().slice(1, 2), { irregular: true }),
    column("DATE", t.Date(), [
      refused("'0000-00-00'", "0000-00-00T00:00:00.000000Z"),
      refused("'2024-00-00'", "2024-00-00T00:00:00.000000Z"),
      ...texts("2024-02-29", "9999-12-31"),
    ]),
    column("YEAR", t.Integer(), numbers(0, 1901, 2155)),
    column("DOUBLE", t.Number(), doubles),
    column(
      "FLOAT",
      t.Number(),
      [-0.7, 0.1, 0.3].map((each) => [String(each), Math.fround(each)]),
    ),
    column("FLOAT(20)", t.Number(), numbers(-0.7, 0.1, 0.3), { irregular: true }),
    column("DECIMAL(65, 30)", anyDecimal(65), texts("-0.5", "0.1", `0.1${"0".repeat(28)}1`, "9".repeat(35))),
    column("DECIMAL(40, 38)", anyDecimal(40), texts("0.1", `0.1${"0".repeat(36)}1`, `0.1${"0".repeat(36)}2`)),
    column("BIGINT", t.BigInt(), longIntegers),
    column("BIGINT UNSIGNED ZEROFILL", t.BigInt(), [
      ...texts("0", "9223372036854775807"),
      refused("9223372036854775808", "9223372036854775808"),
      refused("18446744073709551615", "18446744073709551615"),
    ]),
    column("INT UNSIGNED", t.Integer(), numbers(0, 2 ** 31, 2 ** 32 - 1)),
    column("BIT(1)", t.Boolean(), [
      ["0", false],
      ["1", true],
    ]),
    column("BIT(12)", t.Integer(), numbers(0, 49, 4095)),
    column("BIT(64)", t.BigInt(), [
      ["1", "1"],
      ["9007199254740993", "9007199254740993"],
    ]),
    column(
      "TINYINT(1)",
      t.Boolean(),
      [
        ["0", false],
        ["1", true],
        ["2", true],
      ],
      { irregular: true },
    ),
    column("SET('z', 'a', 'm')", t.String(), texts("", "a", "a,m", "m", "z", "z,a")),
    column("ENUM('z', 'a', 'm')", t.String(), texts("a", "m", "z")),
    column("ENUM('sad', 'glad', 'new')", t.Enum(["sad", "glad"]), [
      ...texts("glad"),
      refused("'new'", "new"),
      ...texts("sad"),
    ]),
    column("VARCHAR(9) COLLATE utf8mb4_general_ci", t.String(), texts("", "a", "A", "a ", "ä", "b", "B")),
    column("VARCHAR(9) CHARACTER SET latin1", t.String(), texts("a", "B", "é", "z")),
    column("TEXT COLLATE utf8mb4_general_ci", t.String(), texts(...[..."abc"].map((last) => "x".repeat(250) + last))),
    column("UUID", t.Uuid(), texts("00000000-0000-0000-0000-000000000000", "ffffffff-ffff-1fff-8fff-ffffffffffff")),
    column("CHAR(4)", t.String(), [["'a  '", "a"], ...texts("b", "😀")]),
    column("JSON", minutes, storedMinutes),
  ],
  sqlite: [
    column("INTEGER", t.Integer(), [
      ...numbers(-1, 0),
      refused("1.5", 1.5),
      ...numbers(2 ** 53 - 1),
      refused("''", ""),
      refused("'n/a'", "n/a"),
      refused("x'6162'", "ab"),
    ]),
    column("BIGINT", t.BigInt(), [...longIntegers, refused("''", ""), refused("'n/a'", "n/a")]),
    column("REAL", t.Number(), [
      refused("-9e999", "-Infinity"),
      ...doubles,
      refused("9e999", "Infinity"),
      refused("'n/a'", "n/a"),
    ]),
    column("NUMERIC", t.Number(), [...numbers(1, 1.5, 2 ** 53), ["9007199254740993", 2 ** 53, "inexact"]]),
    column("DECIMAL", t.Decimal(), [
      ...texts("-1.50", "0.30"),
      ["0.1 + 0.2", "0.30", "inexact"],
      ["1e21", "1000000000000000000000.00"],
      refused("'n/a'", "n/a"),
    ]),
    column("BOOLEAN", t.Boolean(), [
      ["0", false],
      ["1", true],
      ["2", true, "inexact"],
      ["'true'", true, "inexact"],
    ]),
    column(
      "BOOL",
      t.Boolean(),
      [
        ["0", false],
        ["'false'", false],
        ["-1", true],
        ["'true'", true],
      ],
      { irregular: true },
    ),
    column("TEXT", t.String(), [
      ...texts("", "A", "a"),
      refused("'a' || char(0) || 'b'", "a\0b"),
      ...texts("a ", "it's", "😀"),
      ["x'6162'", "ab", "inexact"],
    ]),
    column("BLOB", t.String(), [["2", "2", "inexact"], ["10.5", "10.5", "inexact"], ...texts("1", "a")]),
    column("TEXT COLLATE NOCASE", t.String(), texts("a", "A", "b", "B", "c")),
    column("TEXT COLLATE RTRIM", t.String(), texts("a", "a ", "b")),
    column("CHAR(36)", t.Uuid(), [
      ["'FFFFFFFF-0000-0000-0000-000000000000'", "FFFFFFFF-0000-0000-0000-000000000000", "inexact"],
      ...texts("aaaaaaaa-0000-0000-0000-000000000000"),
    ]),
    column("DATETIME", t.DateTime(), [
      ["'2024-05-01 12:00:00.123'", "2024-05-01T12:00:00.123Z"],
      ["'2024-05-01T12:00:00.123456Z'", "2024-05-01T12:00:00.123Z"],
      ["1714564800124", "2024-05-01T12:00:00.124Z"],
      ["'2024-05-01T15:00:00+02:00'", "2024-05-01T13:00:00.000Z"],
    ]),
    column(
      "TIMESTAMP",
      t.DateTime(),
      [
        ["1714564800124", "2024-05-01T12:00:00.124Z", "inexact"],
        ["'2024-05-01 12:00:00'", "2024-05-01T12:00:00.000Z", "inexact"],
        ["'2024-05-01T12:00:00.000+00:00'", "2024-05-01T12:00:00.000Z"],
        refused("'soon 1'", "soon 1"),
      ],
      { index: true },
    ),
    column("JSONB", minutes, storedMinutes),
  ],
};
