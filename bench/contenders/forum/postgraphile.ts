// PostGraphile without its HTTP server. Each query has a fixed text, so Grafast parses and plans it once.
import { postgraphile } from "postgraphile";
import { TYPES } from "postgraphile/@dataplan/pg";
import { makePgService } from "postgraphile/adaptors/pg";
import { grafast } from "postgraphile/grafast";
import { PostGraphileAmberPreset } from "postgraphile/presets/amber";
import { addPgTableCondition } from "postgraphile/utils";
import type { Database } from "../../databases.ts";
import { CHANNELS_IN_PAGE, LATEST, POSTS_IN_PAGE } from "../../forum/pages.ts";
import { connectPostgres } from "../connections.ts";
import type { Contender } from "../contender.ts";
import { routes } from "./routes.ts";

/** Its own conditions only test for equality. */
const idAfter = (tableName: string) =>
  addPgTableCondition(
    { schemaName: "public", tableName },
    "idAfter",
    ({ graphql }) => ({ type: graphql.GraphQLInt }),
    (value, { sql, sqlTableAlias, sqlValueWithCodec }) =>
      sql`${sqlTableAlias}.id > ${sqlValueWithCodec(value, TYPES.int)}`,
  );

const postFields = "id: rowId title body score createdAt channelId authorId";

const post = `query ($id: Int!) { answer: postByRowId(rowId: $id) { ${postFields} } }`;

const posts = `query ($after: Int!) {
  answer: allPostsList(condition: { idAfter: $after }, orderBy: PRIMARY_KEY_ASC, first: ${POSTS_IN_PAGE}) {
    ${postFields}
    author: authorByAuthorId { id: rowId name email }
    channel: channelByChannelId { id: rowId name }
  }
}`;

const channels = `query ($after: Int!) {
  answer: allChannelsList(condition: { idAfter: $after }, orderBy: PRIMARY_KEY_ASC, first: ${CHANNELS_IN_PAGE}) {
    id: rowId
    name
    posts: postsByChannelIdList(orderBy: [CREATED_AT_DESC, ROW_ID_DESC], first: ${LATEST}) { ${postFields} }
  }
}`;

export async function open(database: Database): Promise<Contender> {
  const pool = await connectPostgres(database);
  const instance = postgraphile({
    extends: [PostGraphileAmberPreset],
    plugins: [idAfter("Post"), idAfter("Channel")],
    pgServices: [makePgService({ pool, schemas: ["public"], pubsub: false })],
    // Plain lists, which are less work than connections.
    schema: { defaultBehavior: "-connection +list" },
  });
  const { schema, resolvedPreset } = await instance.getSchemaResult();

  async function run<Answer>(source: string, variableValues: Record<string, number>): Promise<Answer> {
    const result = await grafast({ schema, resolvedPreset, requestContext: {}, source, variableValues });
    if (Symbol.asyncIterator in result) throw new Error("PostGraphile answered with a stream.");
    if (result.errors) throw new Error(result.errors.join("\n"));
    return result.data?.answer as Answer;
  }

  const app = routes({
    post: (id) => run<object | null>(post, { id }),
    posts: (after) => run<object[]>(posts, { after }),
    channels: (after) => run<object[]>(channels, { after }),
  });
  async function close(): Promise<void> {
    await instance.release();
    await pool.end();
  }
  return { app, close };
}
