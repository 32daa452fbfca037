/** The `server.ts` that `init` and `import` write, beside an `api.ts`. */
export const SERVER = `import { Elysia } from "elysia";
import { explorer } from "elysia-jsonapi/explorer";
import { api } from "./api.ts";

new Elysia()
  .use(explorer(api, { prefix: "/api", docsPath: "/api/docs" }))
  .use(api.plugin({ prefix: "/api" }))
  .listen({ hostname: "127.0.0.1", port: process.env.PORT ?? 3000, reusePort: false }, ({ url }) => {
    console.log(\`The API is at \${url}api, and the explorer at \${url}explorer\`);
  });
`;
