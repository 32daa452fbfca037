// The parts of OpenAPI 3.1 that the library writes. A schema is `object`, since `@elysiajs/swagger` types its
// `documentation` as OpenAPI 3.0, and no closer type of a 3.1 schema is assignable to that.

export interface Reference {
  $ref: string;
}

export interface Header {
  description?: string;
  required?: boolean;
  schema?: object;
}

export interface Parameter extends Header {
  name: string;
  in: "path" | "query" | "header" | "cookie";
  style?: "form" | "deepObject";
  explode?: boolean;
  example?: unknown;
}

/** The forms of a body, by media type. */
export type Content = Record<
  string,
  {
    schema?: object;
    example?: unknown;
    examples?: Record<string, { summary?: string; value: unknown }>;
    encoding?: Record<string, { contentType: string }>;
  }
>;

export interface Outcome {
  description: string;
  headers?: Record<string, Header>;
  content?: Content;
}

/** An OpenAPI operation object. */
export interface OpenApiOperation {
  operationId?: string;
  tags?: string[];
  summary?: string;
  description?: string;
  deprecated?: boolean;
  parameters?: (Parameter | Reference)[];
  requestBody?: { description?: string; required?: boolean; content: Content };
  responses: Record<string, Outcome | Reference>;
  security?: Record<string, string[]>[];
}

export type PathItem = { [Method in "get" | "post" | "put" | "patch" | "delete"]?: OpenApiOperation };

export type SecurityScheme =
  | { type: "http"; scheme: string; bearerFormat?: string; description?: string }
  | { type: "apiKey"; name: string; in: string; description?: string };

/** An OpenAPI 3.1 document, as plain JSON. */
export interface OpenApiDocument {
  openapi: string;
  info: {
    title: string;
    version: string;
    description?: string;
    termsOfService?: string;
    contact?: { name?: string; url?: string; email?: string };
    license?: { name: string; url?: string };
  };
  servers?: { url: string; description?: string }[];
  tags: { name: string; description?: string }[];
  paths: Record<string, PathItem>;
  components: {
    schemas?: Record<string, object>;
    parameters?: Record<string, Parameter>;
    responses?: Record<string, Outcome>;
    securitySchemes?: Record<string, SecurityScheme>;
  };
}

export interface OpenApiOptions {
  /** The whole path that the API is served at, with the host's groups: `/api`, or `/:tenant/api`. */
  prefix?: string;
  /** The title, version and description. */
  info?: Partial<OpenApiDocument["info"]>;
  /** A document to add to, such as another API's. It is not changed. */
  base?: Partial<OpenApiDocument>;
  /** Goes in front of components, tags and operation ids, to keep two APIs in one document apart. */
  name?: string;
  /** `false` leaves the `fields` parameters out, and in return marks the attributes that a response then always has. */
  fieldsets?: boolean;
}

/** A JSON Schema 2020-12 while it is being written. */
export type JsonSchema = { [keyword: string]: unknown } | Reference;
