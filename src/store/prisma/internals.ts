// All that is known of Prisma's private fields. Where one is missing, the store does without it, and is only slower.

/** What is known of any adapter. Prisma's for `pg`, and ours, have their schema among their options. */
interface Adapter {
  readonly adapterName?: string;
  readonly options?: { readonly schema?: string };
}

export interface PrismaField {
  readonly name: string;
  readonly dbName?: string | null;
  readonly kind?: string;
}

export interface PrismaModel {
  readonly name: string;
  readonly dbName?: string | null;
  readonly fields: readonly PrismaField[];
}

interface Internals {
  /** The client of a transaction lacks this. */
  $connect?: unknown;
  _activeProvider?: string;
  _runtimeDataModel?: { models?: Record<string, Omit<PrismaModel, "name">> };
  _engineConfig?: {
    adapter?: Adapter;
    inlineSchema?: string;
    logQueries?: boolean;
    sqlCommenters?: readonly unknown[];
  };
  _extensions?: { isEmpty?(): boolean };
}

export const providerOf = (client: object): string | undefined =>
  (client as Internals)._activeProvider?.replace(/^postgres$/, "postgresql");

export const schemaTextOf = (client: object): string => (client as Internals)._engineConfig?.inlineSchema ?? "";

export const adapterOf = (client: object): Adapter | undefined => (client as Internals)._engineConfig?.adapter;

export const isTransactionClient = (client: object): boolean => !(client as Internals).$connect;

/**
 * The adapter of a client whose statements can skip Prisma, which converts each value twice on its way. That is not
 * done where it would be noticed: if the client logs its queries, comments on them, has extensions or stands for a
 * transaction, or its internals are not as expected.
 */
export function plainAdapterOf(client: object): object | undefined {
  const { _engineConfig: config, _extensions: extensions } = client as Internals;
  const isWatched = config?.logQueries || config?.sqlCommenters?.length || extensions?.isEmpty?.() !== true;
  return isWatched || isTransactionClient(client) ? undefined : config?.adapter;
}

type FieldReference = { modelName: string; name: string; isEnum?: boolean };

/** A client's public field references tell its models and their fields, though not the names that `@map` gives them. */
function publicModels(client: object): PrismaModel[] {
  return Object.keys(client).flatMap((key) => {
    const references: FieldReference[] = /^[$_]/.test(key) ? [] : Object.values(Reflect.get(client, key)?.fields ?? {});
    const fields = references.map(({ name, isEnum }) => ({ name, kind: isEnum ? "enum" : "scalar" }));
    return references[0] ? [{ name: references[0].modelName, fields }] : [];
  });
}

export function modelsOf(client: object): PrismaModel[] {
  const { models } = (client as Internals)._runtimeDataModel ?? {};
  return models ? Object.entries(models).map(([name, model]) => ({ ...model, name })) : publicModels(client);
}
