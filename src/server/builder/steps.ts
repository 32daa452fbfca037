import { OptionalKind, type TObject, type TSchema } from "@sinclair/typebox";
import {
  type Action,
  append,
  type Callback,
  type FileRule,
  type HookName,
  type Rule,
} from "../../engine/context/runtime.ts";
import { listening } from "../../query/events.ts";
import type { Paging } from "../../query/paging.ts";
import type { CustomOperator, NamedFilter } from "../../query/scope.ts";
import type { Sql } from "../../query/sql.ts";
import { quantifiers } from "../../query/value-reader.ts";
import { declaredType } from "../../schema/attributes.ts";
import { type Field, type Operation, operations, pathsOf, type Resource } from "../../schema/graph.ts";
import { isMemberName, quote } from "../../schema/names.ts";
import { demand, demandKnown, demandOptions } from "../../schema/schema-error.ts";
import { isScalar } from "../../schema/value-type.ts";
import type { Store } from "../../store/store.ts";
import { type WireOptions, wireOptionNames } from "./options.ts";
import type { CustomRoute, Setup } from "./setup.ts";

type Rules = Partial<Record<Operation | "read" | "write", Rule>> & {
  fields?: Record<string, { read?: Rule; write?: Rule }>;
};

interface ActionSettings extends Pick<Action, "on" | "description"> {
  method?: Action["method"];
  input?: TObject;
  output?: TSchema;
  files?: Record<string, FileRule>;
  returns?: string;
  allow?: Rule;
  scopes?: string | readonly string[];
}

const groups = [...operations, "read", "write"];

const groupOf = (operation: Operation): "read" | "write" =>
  operation === "list" || operation === "get" ? "read" : "write";

export function fieldOf(resource: Resource, name: string): Field {
  demandKnown(name, [...resource.fields.keys()], `a field of ${resource.type}`);
  return resource.fields.get(name) as Field;
}

function demandNewName(name: string, taken: boolean, what: string): void {
  demand(isMemberName(name) && !(name in Object.prototype), `${quote(name)} cannot name ${what}.`);
  demand(!taken, `"${name}" is taken, and cannot name ${what}.`);
}

/** A rule that is there but undefined is a slip, and skipping it could grant what it was meant to refuse. */
function demandRules(rules: object, names: readonly string[], owner: string): void {
  demandOptions(rules, names, owner);
  for (const [name, rule] of Object.entries(rules))
    demand(rule !== undefined && rule !== null, `"${name}" in ${owner} is ${rule}.`);
}

function addRules(setup: Setup, type: string, rules: Rules, grants: boolean): void {
  const resource = setup.resource(type);
  const behaviour = setup.behaviour(resource);
  demandRules(rules, [...groups, "fields"], `the policy of ${type}`);
  for (const operation of operations) {
    const rule = rules[operation] ?? rules[groupOf(operation)];
    if (rule === undefined) continue;
    append(behaviour.rules, operation, rule);
    if (grants) behaviour.ruled.add(operation);
  }
  for (const [name, modes] of Object.entries(rules.fields ?? {})) {
    const field = fieldOf(resource, name);
    demand(
      typeof modes === "object" && modes,
      `The policy of ${type}.${name} must be an object with \`read\` or \`write\`.`,
    );
    demandRules(modes, ["read", "write"], `the policy of ${type}.${name}`);
    if (grants && modes.write !== undefined) behaviour.ruledFields.add(field);
    for (const [mode, rule] of Object.entries(modes)) append(behaviour.fieldRules[mode as "read"], field, rule);
  }
}

const addHook =
  (phase: "before" | "after") =>
  (setup: Setup, type: string, name: HookName, hook: Callback): void => {
    demandKnown(name, [...operations, "link"], "something to hook into");
    append(setup.behaviour(setup.resource(type))[phase], name, hook);
  };

function namedKey(setup: Setup, type: string, name: string, what: "filters" | "sorts"): string {
  const taken =
    (what === "filters"
      ? (setup.resource(type).fields.get(name)?.kind ?? "attribute") !== "attribute"
      : setup.resource(type).fields.has(name)) ||
    ["id", "and", "or", "not"].includes(name) ||
    setup.vocabulary[what].has(`${type}.${name}`);
  demandNewName(name, taken, `one of the ${what} of ${type}`);
  return `${type}.${name}`;
}

function addAction(setup: Setup, type: string, name: string, settings: ActionSettings, run: Callback): void {
  const resource = setup.resource(type);
  const { actions } = setup.behaviour(resource);
  const label = `the action ${type}.${name}`;
  const { on, method = "POST", input, output, files = {}, returns, allow, scopes, description } = settings;
  demandNewName(name, actions.has(name), `an action of ${type}`);
  demandRules(
    settings,
    ["on", "method", "input", "output", "files", "returns", "allow", "scopes", "description"],
    label,
  );
  demandKnown(on, ["item", "collection"], `a place for ${label}`);
  demandKnown(method, ["GET", "POST"], `a method for ${label}`);
  demand(!input || input.properties, `The input of ${label} must be a t.Object().`);
  demand(
    on === "item" || typeof allow !== "object",
    `The rule of ${label} is a filter, but a collection action has no row to test.`,
  );
  demand(!(output && returns), `${label} has an output or returns records, not both.`);
  for (const [file, rule] of Object.entries(files)) {
    demand(
      method === "POST" && !input?.properties[file],
      `The file "${file}" of ${label} needs POST, and a name that the input lacks.`,
    );
    demandOptions(rule, ["maxBytes", "types", "optional"], `the file "${file}" of ${label}`);
  }
  const members = Object.entries<TSchema>(input?.properties ?? {}).map(
    ([member, schema]) =>
      [
        member,
        {
          value: declaredType(schema, `"${member}" in ${label}`),
          optional: OptionalKind in schema,
          default: schema.default,
        },
      ] as const,
  );
  actions.set(name, {
    name,
    resource,
    on,
    method,
    description,
    run,
    input: new Map(members),
    files: new Map(Object.entries(files)),
    output: output && declaredType(output, `the output of ${label}`),
    returns: returns === undefined ? undefined : setup.resource(returns),
    rules: allow === undefined ? [] : [allow],
    restrictions: scopes === undefined ? [] : [setup.scoped(scopes)],
  });
}

/** What each of the builder's methods does to a setup, with the arguments that the method was given. */
export const steps = {
  policy: (setup: Setup, type: string, rules: Rules): void => addRules(setup, type, rules, true),
  restrict: (setup: Setup, type: string, rules: Rules): void => addRules(setup, type, rules, false),
  before: addHook("before"),
  after: addHook("after"),
  action: addAction,

  scopes(setup: Setup, type: string, scopes: Record<string, string | readonly string[]>): void {
    demandRules(scopes, groups, `the scopes of ${type}`);
    const { rules } = setup.behaviour(setup.resource(type));
    for (const operation of operations) {
      const needed = scopes[operation] ?? scopes[groupOf(operation)];
      // First, so that a caller without the scope learns that, whatever else would refuse them.
      if (needed !== undefined) rules.set(operation, [setup.scoped(needed), ...(rules.get(operation) ?? [])]);
    }
  },

  guard(setup: Setup, ...args: [Callback] | [string, Callback] | [string, string, Callback]): void {
    if (args.length === 1) {
      setup.guards.push(args[0]);
      return;
    }
    const { guards } = setup.behaviour(setup.resource(args[0]));
    if (args.length === 2) {
      append(guards, undefined, args[1]);
      return;
    }
    const [, name, guard] = args;
    demandKnown(name, groups, "an operation to guard");
    for (const operation of operations)
      if (name === operation || name === groupOf(operation)) append(guards, operation, guard);
  },

  default(setup: Setup, type: string, name: string, make: Callback): void {
    const field = fieldOf(setup.resource(type), name);
    demand(
      "column" in field || field.kind === "polymorphic",
      `${type}.${name} is not stored in the record's own row, so it cannot have a default.`,
    );
    setup.behaviour(field.resource).defaults.set(field, make);
  },

  validate(setup: Setup, type: string, validator: Callback): void {
    setup.behaviour(setup.resource(type)).validators.push(validator);
  },

  handle(setup: Setup, type: string, operation: Operation, handler: Callback): void {
    demandKnown(operation, operations, "an operation to handle");
    append(setup.behaviour(setup.resource(type)).handlers, operation, handler);
  },

  store(setup: Setup, type: string, store: Store): void {
    const resource = setup.resource(type);
    demand(
      resource.external,
      `${type} must be declared \`external\` to have a store of its own, so that no foreign key points into another database.`,
    );
    setup.assign(resource, store);
  },

  operator(
    setup: Setup,
    name: string,
    { on, value }: { on: CustomOperator["kinds"]; value: TSchema },
    build: CustomOperator["build"],
  ): void {
    demandNewName(name, setup.vocabulary.operators.has(name) || quantifiers.includes(name), "an operator");
    setup.vocabulary.operators.set(name, { kinds: on, value: declaredType(value, `the operator ${name}`), build });
  },

  filter(setup: Setup, type: string, name: string, value: TSchema, build: NamedFilter["build"]): void {
    const key = namedKey(setup, type, name, "filters");
    setup.vocabulary.filters.set(key, { value: declaredType(value, `the filter ${key}`), build });
  },

  sort(setup: Setup, type: string, name: string, given: string | readonly string[] | TSchema, build?: () => Sql): void {
    const key = namedKey(setup, type, name, "sorts");
    const value = build && declaredType(given as TSchema, `the sort ${key}`);
    demand(!value || isScalar(value), `The sort ${key} must give a scalar.`);
    setup.vocabulary.sorts.set(key, value ? { value, build } : [given as string].flat());
  },

  paging(setup: Setup, name: string, paging: Paging): void {
    demandNewName(name, setup.vocabulary.pagings.has(name), "a way of paging");
    setup.vocabulary.pagings.set(name, paging);
  },

  route(setup: Setup, method: string, path: string, handler: Callback, detail?: CustomRoute["detail"]): void {
    const own = path.replace(/^\/|\/$/g, "");
    const taken =
      own.split("/")[0] === setup.atomicPath ||
      [...setup.resources.values()].some((resource) => pathsOf(resource).includes(own));
    demand(
      /^\/[\w~-]/.test(path) && !taken,
      `The route ${quote(path)} must start with "/" and a segment, and must not be that of a collection or of atomic operations.`,
    );
    setup.routes.push({ method, path, handler, detail });
  },

  onEvent(setup: Setup, listener: Parameters<typeof listening>[0]): void {
    setup.observers.push(listening(listener, (error) => setup.report(error)));
  },

  options(setup: Setup, options: WireOptions): void {
    demandOptions(options, wireOptionNames, "options()");
    setup.setWire(options);
  },

  rewriteRequest: (setup: Setup, hook: Callback): void => void setup.requestRewriters.push(hook),
  rewriteResponse: (setup: Setup, hook: Callback): void => void setup.responseRewriters.push(hook),
  beforeRequest: (setup: Setup, hook: Callback): void => void setup.beforeRequest.push(hook),
  afterResponse: (setup: Setup, hook: Callback): void => void setup.afterResponse.push(hook),
};
