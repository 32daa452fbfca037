import * as fc from "fast-check";
import { tracker } from "../keys/tracker.ts";
import { ids, labelList, orgOf, placed, plain, target, time, word } from "./tracker-data.ts";

// Random calls on the tracker, each as [type, method, ...arguments], which a client and a `db` take alike.

export type Call = [type: string, method: string, ...args: any[]];

export const run = (db, [type, method, ...args]: Call) => db[type][method](...structuredClone(args));

/** What a call gives, or why it is refused. Any other failure is thrown. */
export const outcomeOf = (promise: Promise<unknown>): Promise<any> =>
  promise.then(
    (value) => ({ value }),
    (error) => {
      if (!(error.status < 500)) throw error;
      return { refusal: error.errors.map(({ status, code, detail }) => ({ status, code, detail })) };
    },
  );

const pick = fc.constantFrom;
const keyed = (key, arbitrary) => arbitrary.map((value) => ({ [key]: value }));
const call = (...parts): fc.Arbitrary<Call> =>
  fc.tuple(...parts.map((part) => (typeof part === "string" ? fc.constant(part) : part))) as any;

export const types = [...tracker.resources.keys()];
const fieldsOf = (type): any[] => [...tracker.resources.get(type).fields.values()];
const attributesOf = (type) => fieldsOf(type).filter(({ kind }) => kind === "attribute");
const linksOf = (type) => fieldsOf(type).filter(({ kind }) => kind !== "attribute");
const idOf = (type) => pick<string[]>(...ids[type]);

/** One or more of a polymorphic key's types, each with a value of its own. */
function onTypes({ branches }, make) {
  const all = plain(Object.fromEntries(branches.map(({ target }) => [target.type, make(target.type)])));
  const chosen = all.chain((each) => fc.subarray(Object.entries(each), { minLength: 1 }));
  return keyed("on", chosen.map(Object.fromEntries));
}

function cached(make) {
  const made = new Map();
  return (type, depth) =>
    made.get(`${type} ${depth}`) ?? made.set(`${type} ${depth}`, make(type, depth)).get(`${type} ${depth}`);
}

const values = { string: word, integer: fc.nat(2), boolean: fc.boolean(), dateTime: time };

const where = cached((type, depth) => {
  const tests = (value) => [value, keyed("ne", value), keyed("in", fc.array(value, { minLength: 1, maxLength: 4 }))];
  const leaf = fc.oneof(
    keyed("id", fc.oneof(...tests(idOf(type)))),
    ...attributesOf(type).map(({ name, value }) => keyed(name, fc.oneof(...tests(values[value.kind])))),
  );
  if (depth === 0) return leaf;
  const below = (type) => where(type, depth - 1);
  const through = linksOf(type).map((link) => {
    if (link.many)
      return keyed(
        link.name,
        fc.oneof(...["some", "every", "none"].map((each) => keyed(each, below(link.target.type)))),
      );
    return keyed(link.name, fc.option(link.branches ? onTypes(link, below) : below(link.target.type)));
  });
  const list = fc.array(below(type), { minLength: 2, maxLength: 2 });
  return fc.oneof(
    { weight: 4, arbitrary: fc.oneof(...through) },
    leaf,
    keyed("not", below(type)),
    keyed("and", list),
    keyed("or", list),
  );
});

function sortKeys(type, depth): string[] {
  const through = linksOf(type)
    .flatMap((link) => link.branches ?? [link])
    .flatMap(({ name, many, target }) => {
      if (many) return [`${name}.count`];
      return [name, ...(depth === 0 ? [] : sortKeys(target.type, depth - 1).map((key) => `${name}.${key}`))];
    });
  return ["id", ...attributesOf(type).map(({ name }) => name), ...through];
}

const sort = (type) =>
  fc.array(
    fc.tuple(pick("", "-"), pick(...sortKeys(type, 1))).map((parts) => parts.join("")),
    { minLength: 1, maxLength: 2 },
  );

/** One shape for each to-many, since a request cannot shape a relationship in two ways. */
const shapes = plain(
  Object.fromEntries(
    types.flatMap((type) =>
      linksOf(type)
        .filter(({ many }) => many)
        .map(({ name, target }) => [
          `${type}.${name}`,
          plain({ where: where(target.type, 1), sort: sort(target.type), limit: pick(1, 2) }, []),
        ]),
    ),
  ),
);

const inner = (type, depth) => plain({ select: depth > 0 ? bareSelect(type, depth - 1) : fc.constant({}) }, []);

function choiceOf(link, depth) {
  if (link.branches)
    return fc.oneof(
      fc.constant(true),
      onTypes(link, (type) => fc.oneof(fc.boolean(), inner(type, depth))),
    );
  const count = link.many ? plain({ count: pick(true, "only") }, []) : fc.constant({});
  return fc.tuple(inner(link.target.type, depth), count).map((parts) => Object.assign({}, ...parts));
}

const bareSelect = cached((type, depth) => {
  const all = fieldsOf(type).map((field) =>
    keyed(field.name, field.kind === "attribute" ? fc.constant(true) : choiceOf(field, depth)),
  );
  return fc.array(fc.oneof(...all), { minLength: 1, maxLength: 3 }).map((some) => Object.assign({}, ...some));
});

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));

/** Gives each to-many in a query its shape. `link` is the relationship that the query is for. */
function shaped(link, query, chosen) {
  if (query.on) return { on: mapValues(query.on, (each, type) => shaped({ target: { type } }, each, chosen)) };
  if (!query.select) return query;
  const { type } = link.target;
  const select = mapValues(query.select, (choice, name) => {
    const field = tracker.resources.get(type).fields.get(name);
    return choice === true ? choice : { ...shaped(field, choice, chosen), ...chosen[`${type}.${name}`] };
  });
  return { ...query, select };
}

const selecting = (type) =>
  fc.tuple(bareSelect(type, 1), shapes).map(([select, chosen]) => shaped({ target: { type } }, { select }, chosen));

const size = fc.integer({ min: 1, max: 4 });
const page = fc.oneof(
  plain({ offset: fc.nat(2), limit: size }),
  plain({ after: fc.constant(""), size }),
  plain({ before: fc.constant(""), size }),
);

const listing = (type) =>
  fc
    .tuple(plain({ where: where(type, 2), sort: sort(type), page }, []), selecting(type))
    .map((parts) => Object.assign({}, ...parts));

function relatedQuery(link) {
  if (link.many) return listing(link.target.type);
  if (!link.branches) return selecting(link.target.type);
  return fc
    .tuple(
      onTypes(link, (type) => inner(type, 1)),
      shapes,
    )
    .map(([query, chosen]) => shaped(link, query, chosen));
}

const related = (type, link) => call(type, "related", idOf(type), link.name, relatedQuery(link));

export const reads = fc.oneof(
  { weight: 5, arbitrary: fc.oneof(...types.map((type) => call(type, "list", listing(type)))) },
  { weight: 3, arbitrary: fc.oneof(...types.flatMap((type) => linksOf(type).map((link) => related(type, link)))) },
  fc.oneof(...types.map((type) => call(type, "get", idOf(type), selecting(type)))),
  related("issue", tracker.resources.get("issue").fields.get("labels")),
);

const relinking = (type, name, members) => call(type, pick("link", "unlink", "relink"), idOf(type), name, members);
const some = (type) => fc.shuffledSubarray(ids[type], { maxLength: 2 });
const showing = (name) => fc.constant({ select: { [name]: true } });

/** Writes whose outcome no hidden record has a say in. */
export const linkWrites = fc.oneof(
  { weight: 2, arbitrary: relinking("issue", "labels", labelList) },
  call("issue", "update", idOf("issue"), plain({ labels: labelList }), showing("labels")),
  relinking("label", "issues", some("issue")),
  call("comment", "update", idOf("comment"), plain({ subject: target("subject") }), showing("subject")),
  call("like", "relink", idOf("like"), "liked", fc.option(target("liked"))),
  ...["issue", "project"].map((type) => call(type, "link", idOf(type), "comments", some("comment"))),
);

const place = fc.tuple(idOf("project"), pick(null, 1, 2)).map(([project, number]) => placed(project, number));
const astray = plain({ org: idOf("org"), project: idOf("project"), milestone: fc.option(idOf("milestone")) }, []);
const like = plain({ by: pick("a", "b"), stars: fc.nat(2), liked: target("liked") });
const project = plain({ org: idOf("org"), slug: word, dueAt: time });
const milestone = fc
  .tuple(idOf("project"), pick(1, 2, 3), word)
  .map(([project, number, title]) => ({ org: orgOf(project), project, number, title }));
const filter = (type) => plain({ where: where(type, 1) });

/** A refused insert uses up an id on some databases, so a create brings its own. */
const creating = (type, data) =>
  call(
    type,
    "create",
    fc.tuple(data, fc.noBias(fc.integer({ min: 100, max: 1e6 }))).map(([rest, id]: any) => ({ ...rest, id: `${id}` })),
  );

export const writes = fc.oneof(
  { weight: 5, arbitrary: linkWrites },
  creating("project", project),
  creating("like", like),
  creating("cover", plain({ of: target("of") })),
  creating("comment", plain({ text: word, subject: target("subject") })),
  creating(
    "issue",
    fc.tuple(place, labelList).map(([keys, labels]) => ({ ...keys, labels, title: "a" })),
  ),
  call("milestone", "create", milestone),
  call("milestone", "upsert", milestone, fc.constant({ on: ["project", "number"] })),
  call("project", "update", idOf("project"), fc.oneof(plain({ slug: word }), project)),
  call("like", "update", idOf("like"), fc.oneof(like, plain({ by: pick("a", "b") }))),
  call("issue", "update", idOf("issue"), fc.oneof(place, astray)),
  call("issue", "updateMany", filter("issue"), fc.oneof(place, astray)),
  call("comment", "updateMany", filter("comment"), plain({ subject: target("subject") })),
  fc.oneof(...["issue", "project", "label"].map((type) => relinking(type, "likes", some("like")))),
  fc.oneof(...["project", "milestone"].map((type) => relinking(type, "issues", some("issue")))),
  fc.oneof(...["project", "milestone", "issue", "label", "cover"].map((type) => call(type, "delete", idOf(type)))),
);

/** Reads every record of a type, with all of its links. */
export const everything = (type): Call => {
  const choices = fieldsOf(type).map(({ name, target }) => [name, target ? { select: {} } : true]);
  return [type, "list", { select: Object.fromEntries(choices), page: { size: 100 } }];
};
