import { snakeCase } from "../../schema/names.ts";
import { type PrismaField, storedName } from "./datamodel.ts";

const SECRET =
  /passw(or)?d|passphrase|passcode|(token|secret|hash)(e?s)?(_|$)|(^|_)(pwd|hashed|salt|digest|t?otp|credentials?)(_|$)|(api|private|access|signing|encryption|session)_?keys?(_|$)|(recovery|backup|reset|verification)_codes?$/;

/** `tokenType` and `secretName` speak of a secret, and do not hold one. */
const ABOUT = /_(id|type|name|algorithm|at)$/;

/** Whether a column's name suggests a secret. A number or a date, such as `tokenCount`, is taken for none. */
export const looksSecret = (field: PrismaField): boolean =>
  ["String", "Bytes", "Json"].includes(field.type) &&
  [field.name, storedName(field)].map(snakeCase).some((name) => SECRET.test(name) && !ABOUT.test(name));
