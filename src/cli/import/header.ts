import type { Provider } from "../../store/prisma/dialects/dialect.ts";

const setting = (name: string, values: readonly string[] = []): string =>
  values.length > 0 ? `\n  ${name} = [${values.map((value) => JSON.stringify(value)).join(", ")}]` : "";

export const generatorBlock = (previews: readonly string[], output = "./generated"): string => `generator client {
  provider = "prisma-client"
  output   = ${JSON.stringify(output)}${setting("previewFeatures", previews)}
}
`;

/** The generator and the datasource of a schema that is read from a database. */
export const schemaHeader = (provider: Provider, previews: readonly string[], schemas?: readonly string[]): string =>
  `${generatorBlock(previews)}\ndatasource db {\n  provider = "${provider}"${setting("schemas", schemas)}\n}\n`;
