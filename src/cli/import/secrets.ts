import { snakeCase } from "../../schema/names.ts";
import { type PrismaField, type PrismaModel, storedName } from "./datamodel.ts";

const SECRET =
  /passw(or)?d|passphrase|passcode|(token|secret|hash)(e?s)?(_|$)|(^|_)(pwd|hashed|salt|digest|t?otp|credentials?)(_|$)|(api|private|access|signing|encryption|session)_?keys?(_|$)|(recovery|backup|reset|verification)_codes?$/;

/** `tokenType` and `secretName` speak of a secret, and do not hold one. */
const ABOUT = /_(id|type|name|algorithm|at)$/;

/** A digest of content, as in `contentHash`, gives nothing away. */
const OF_CONTENT =
  /(^|_)(content|file|body|blob|data|document|image|source|commit|git|tree|build|asset|config|schema|payload|etag|blur|thumb|geo|tx|transaction|block|info|perceptual)_?(hash(es)?|digest)$/;

/** A column of such a name holds whatever its model is about. */
const VAGUE = /^(code|value|key|data|content|text|payload|hash|digest)$/;

const SECRET_MODEL =
  /(^|_)(secrets?|tokens?|passwords?|credentials?|t?otps?|vaults?|(api|private|access|signing|encryption)_?keys?|(recovery|backup|reset|verification|auth(orization)?)_codes?)(_|$)/;

/** Whether a column's name, with its model's, suggests a secret. A number or a date, such as `tokenCount`, is taken for none. */
export function looksSecret(field: PrismaField, model: PrismaModel): boolean {
  const namesOf = (each: PrismaField | PrismaModel): string[] => [each.name, storedName(each)].map(snakeCase);
  const isOfSecrets = namesOf(model).some((name) => SECRET_MODEL.test(name));
  const isSecret = (name: string): boolean => {
    if (isOfSecrets && VAGUE.test(name)) return true;
    const isDigest = [name, ...namesOf(model).map((owner) => `${owner.replace(/s$/, "")}_${name}`)].some((each) =>
      OF_CONTENT.test(each),
    );
    return (
      SECRET.test(name) &&
      !ABOUT.test(name) &&
      !(isDigest && !isOfSecrets && !SECRET.test(name.replace(/hash(es)?$|digest$/, "")))
    );
  };
  return ["String", "Bytes", "Json"].includes(field.type) && namesOf(field).some(isSecret);
}
