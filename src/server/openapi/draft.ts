import type { Resource } from "../../schema/graph.ts";
import { pascalCase } from "../../schema/names.ts";
import type { Setup } from "../builder/setup.ts";
import type { OpenApiDocument, OpenApiOptions, Reference } from "./types.ts";

export type Components = Required<OpenApiDocument["components"]>;

/** One API's part of a document while it is written. A component exists only once something refers to it. */
export class Draft {
  readonly components: Components = { schemas: {}, parameters: {}, responses: {}, securitySchemes: {} };
  readonly fieldsets: boolean;
  private readonly references: Record<keyof Components, Map<string, Reference>> = {
    schemas: new Map(),
    parameters: new Map(),
    responses: new Map(),
    securitySchemes: new Map(),
  };
  private readonly titles = new Map<Resource, string>();

  constructor(
    readonly setup: Setup,
    private readonly options: OpenApiOptions,
  ) {
    this.fieldsets = options.fieldsets ?? true;
    // `media-type` and `mediaType` would share a title, so such types keep their own spelling.
    for (const [title, alike] of Map.groupBy(setup.resources.values(), ({ type }) => pascalCase(type)))
      for (const resource of alike) this.titles.set(resource, alike.length === 1 ? title : resource.type);
  }

  /** A name that no other API in the document has. */
  qualified(name: string): string {
    return this.options.name ? `${this.options.name}.${name}` : name;
  }

  /** `Post`, or `Post.Create`. No type has a dot, so the parts of one cannot be taken for another. */
  title(resource: Resource, ...parts: string[]): string {
    return [this.titles.get(resource), ...parts].join(".");
  }

  reference(section: keyof Components, name: string): Reference {
    return { $ref: `#/components/${section}/${this.qualified(name)}` };
  }

  /** Refers to a component, and makes it if this is the first time. */
  define<Section extends keyof Components>(
    section: Section,
    name: string,
    make: () => Components[Section][string],
  ): Reference {
    const known = this.references[section].get(name);
    if (known) return known;
    const reference = this.reference(section, name);
    // It is known before it is made, so that a schema may refer to itself. The stand-in keeps it ahead of its parts.
    this.references[section].set(name, reference);
    const defined: Record<string, object> = this.components[section];
    defined[this.qualified(name)] = {};
    defined[this.qualified(name)] = make();
    return reference;
  }

  schema(name: string, make: () => object): Reference {
    return this.define("schemas", name, make);
  }
}
