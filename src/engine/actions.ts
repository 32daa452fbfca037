import { Value } from "@sinclair/typebox/value";
import type { ErrorObject } from "../query/api-error.ts";
import { problem, refusal, type Source } from "../query/errors.ts";
import { ALL } from "../query/filter.ts";
import { storedRecord } from "../query/records.ts";
import type { Loaded, Selection } from "../query/selection.ts";
import type { Resource } from "../schema/graph.ts";
import { quote, suggest } from "../schema/names.ts";
import { isObject, pointerStep, toJson } from "../schema/shape.ts";
import { fromText, validate } from "../schema/validate.ts";
import { isScalar } from "../schema/value-type.ts";
import { foresightOf, lockToChange } from "./context/foresight.ts";
import type { Action } from "./context/runtime.ts";
import type { Session } from "./context/session.ts";
import { transact } from "./context/transaction.ts";
import { toolsFor } from "./context/user-code.ts";
import { checkFile } from "./files.ts";
import { Loader } from "./read/load.ts";
import { assertAllowed, locate } from "./read/locate.ts";
import { plan } from "./read/plan.ts";
import { reread } from "./read/returned.ts";
import { Tally } from "./read/tally.ts";
import { rowOf } from "./storage/handled-rows.ts";
import { type Data, throwFaults } from "./write/input.ts";
import { checkVersion, type Precondition } from "./write/versions.ts";

export interface ActionCall {
  readonly id?: string;
  readonly expected?: Precondition;
  /** The members of the input, and the files. */
  readonly input: Readonly<Data>;
  /** Where the input came from. In a URL or a form, every value is text. */
  readonly from: "json" | "form" | "url";
  /** What to load of the records that the action returns, once their type is known. */
  select(resource: Resource): Selection;
}

export type ActionResult =
  | { readonly kind: "nothing" }
  | { readonly kind: "value"; readonly value: unknown }
  | { readonly kind: "response"; readonly response: Response }
  | { readonly kind: "records"; readonly selection?: Selection; readonly data: Loaded | Loaded[] | null };

const MAX_UNKNOWN = 100;

async function readActionInput(
  action: Action,
  { input: given, from }: ActionCall,
): Promise<{ input: Data; files: Data }> {
  const at = (name: string, path = ""): Source =>
    from === "url" ? { parameter: name } : { pointer: `/meta/${pointerStep(name)}${path}` };
  const names = [...action.input.keys(), ...action.files.keys()];
  const faults: ErrorObject[] = Object.keys(given)
    .filter((name) => !names.includes(name))
    .slice(0, MAX_UNKNOWN)
    .map((name) =>
      problem("unknown_field", `${action.name} takes no ${quote(name)}.${suggest(name, names)}`, at(name)),
    );
  const required = (name: string): ErrorObject => problem("missing_field", `"${name}" is required.`, at(name));
  const [input, files]: [Data, Data] = [{}, {}];
  for (const [name, member] of action.input) {
    // A URL or a form has no way to say null but to leave the member out.
    const absent = from !== "json" && member.value.nullable && !member.optional ? null : undefined;
    const value = given[name] === undefined ? (member.default ?? absent) : given[name];
    if (value === undefined) {
      if (!member.optional) faults.push(required(name));
      continue;
    }
    const parsed = from === "json" ? value : fromText(member.value, value);
    // The copy keeps a handler from changing a default.
    const result = validate(
      member.value,
      isScalar(member.value) || parsed === null ? parsed : Value.Default(member.value.schema, structuredClone(parsed)),
    );
    if (!result.faults) input[name] = result.value;
    for (const { path, message, missing } of result.faults ?? []) {
      faults.push(
        problem(missing ? "missing_field" : "invalid_value", `${quote(name + path)} ${message}.`, at(name, path)),
      );
    }
  }
  for (const [name, rule] of action.files) {
    const file = given[name];
    // A browser sends a file input that was left empty as a file with no name and no bytes.
    if (file === undefined || file === "" || (file instanceof File && !file.name && file.size === 0)) {
      if (!rule.optional) faults.push(required(name));
    } else if (file instanceof Blob) files[name] = await checkFile(name, file, rule, at(name));
    else faults.push(problem("invalid_value", `"${name}" must be one file, sent as multipart/form-data.`, at(name)));
  }
  throwFaults(faults);
  return { input, files };
}

/** Keeps only what the output schema declares, so that a spread record cannot carry more out. */
function readOutput({ output, name }: Action, result: unknown): ActionResult {
  if (!output) return { kind: "nothing" };
  const checked = validate(output, Value.Clean(output.schema, Value.Clone(toJson(output.shape, result ?? null))));
  if (checked.faults)
    throw new TypeError(`The output${checked.faults[0]?.path} of the action ${name} ${checked.faults[0]?.message}.`);
  return { kind: "value", value: checked.value };
}

async function readRecords(session: Session, action: Action, call: ActionCall, result: unknown): Promise<ActionResult> {
  const many = Array.isArray(result);
  const records: unknown[] = many ? result : [result];
  const [first] = records;
  if (result === null || records.length === 0) return { kind: "records", data: many ? [] : null };
  const resource =
    action.returns ?? (isObject(first) ? session.runtime.resources.get(first.type as string) : undefined);
  if (!resource || records.some((record) => isObject(record) && (record.type ?? resource.type) !== resource.type)) {
    throw new TypeError(
      `The action ${action.name} must return nothing or records of one type, or else declare an \`output\`.`,
    );
  }
  const selection = call.select(resource);
  const rule = await session.access.rows(resource, many ? "list" : "get");
  const planned = await plan(session, selection);
  const returned = records.map((record) => rowOf(resource, record));
  const rows = await reread(session, resource, returned, planned.columns, rule);
  const items = await new Loader(session, new Tally(session.limits), returned).load(planned, rows);
  if (many) return { kind: "records", selection, data: items };
  // Not even the id of a hidden record is given away.
  if (!items[0])
    throw refusal("not_found", `The ${resource.type} that ${action.name} returned is not one that you may read.`);
  return { kind: "records", selection, data: items[0] };
}

/** Runs an action, in a transaction unless its method is GET. `answer` runs in that too, so its failure undoes all. */
export async function runAction<Answer>(
  outer: Session,
  action: Action,
  call: ActionCall,
  answer: (result: ActionResult) => Answer,
): Promise<Answer> {
  const { resource } = action;
  const allowed = await outer.access.action(action);
  if (call.id === undefined && allowed !== ALL) {
    throw new Error(
      `The rule of ${resource.type}.${action.name} gave a filter, but a collection action has no row to test.`,
    );
  }
  // Where the type of the result is known, a wrong selection is refused before any work is done.
  if (action.returns) call.select(action.returns);
  const args = await readActionInput(action, call);
  const run = async (session: Session): Promise<Answer> => {
    let item = {};
    if (call.id !== undefined) {
      const row = await locate(
        session,
        resource,
        call.id,
        await session.access.rowsOrNone(resource, "get"),
        resource.columns,
        action.method === "POST" ? lockToChange(session) : undefined,
      );
      await assertAllowed(
        session,
        resource,
        [row.id],
        allowed,
        `You may not run ${action.name} on this ${resource.type}.`,
      );
      if (call.expected !== undefined) checkVersion(session, resource, row, call.expected);
      item = { id: row.id, record: storedRecord(resource, row) };
    }
    const result = await action.run({ ...(await toolsFor(session, resource)), ...args, ...item });
    if (result instanceof Response) return answer({ kind: "response", response: result });
    const isValue = action.output || result === undefined;
    return answer(isValue ? readOutput(action, result) : await readRecords(session, action, call, result));
  };
  if (action.method === "GET") return run(outer);
  return foresightOf(outer, resource, action).during(outer, (session) => transact(session, run));
}
