// Random changes to resources. Each thing stays the same object when it is renamed.

const kinds = {
  text: { type: "t.String()", value: (n) => `it's "${n}"; --`, widens: [] },
  integer: { type: "t.Integer()", value: (n) => n + 7, widens: ["bigint", "text", "number"] },
  bigint: { type: "t.BigInt()", value: (n) => n + 70, widens: ["text"] },
  number: { type: "t.Number()", value: (n) => n + 0.5, widens: [] },
  money: { type: "t.Decimal()", value: (n) => n + 0.25, widens: [] },
  time: { type: "t.DateTime()", value: (n) => `2001-02-0${n + 1}T04:05:06.007+00:00`, widens: [] },
  json: { type: "t.Json()", value: (n) => `{"a":"it's ${n}"}`, widens: [] },
};

const TYPES = ["user", "note", "table", "index", "tag", "aLongResourceName"];
const FIELDS = [
  "order",
  "group",
  "title",
  "body",
  "select",
  "size",
  "from",
  "when",
  "aFieldWhoseNameIndexesMustCutShort",
];

export const IDS = [1, 2, 4];

const optionsOf = (field) =>
  JSON.stringify({ optional: field.nullable, onDelete: field.cascades ? "cascade" : "restrict" });

function fieldText(field): string {
  if (field.kind === "many")
    return `.manyToMany("${field.name}", "${field.target.name}", { ordered: ${field.ordered} })`;
  if (field.kind === "key") return `.belongsTo("${field.name}", "${field.target.name}", ${optionsOf(field)})`;
  const { type } = kinds[field.kind];
  return `.attr("${field.name}", ${field.nullable ? `t.Nullable(${type})` : type}, { index: ${field.indexed && field.kind !== "json"} })`;
}

export const sourceOf = (model): string =>
  model
    .map(({ name, fields, pair }) => {
      const key = pair?.every((field) => fields.includes(field))
        ? `.index(["${pair[0].name}", "-${pair[1].name}"])`
        : "";
      const texts = fields.filter(({ kind, indexed }) => kind === "text" && indexed).map((field) => field.name);
      return `resource("${name}")${fields.map(fieldText).join("")}${key}${texts.length > 0 ? `.searchable(${JSON.stringify(texts)})` : ""}`;
    })
    .join(",\n");

/** The value that a row has when it is made or filled. */
export const sampleOf = (field, n: number) => (field.kind === "key" ? IDS[n % IDS.length] : kinds[field.kind].value(n));

function swap(one, other) {
  [one.name, other.name] = [other.name, one.name];
}

/** Applies some changes to a model, each chosen by the numbers that `pick` gives. Returns what `migrate new` must be told. */
export function change(model, pick: <T>(choices: readonly T[]) => T, count: number) {
  const oldNames = new Map(
    model.flatMap((each) => [[each, each.name], ...each.fields.map((field) => [field, `${each.name}.${field.name}`])]),
  );
  const [required, told] = [new Set<any>(), { isLossy: false }];
  const retired = new Set<string>();
  // Without a flag, a name that goes and comes back in one migration is the same thing.
  const free = (taken) =>
    pick(
      (taken === model ? TYPES : FIELDS).filter(
        (word) => !retired.has(word) && !taken.some(({ name }) => name === word),
      ),
    );
  const retire = (name) => {
    retired.add(name);
    told.isLossy = true;
  };
  const add = (owner, field) => {
    const name = free(owner.fields);
    if (name) owner.fields.push(Object.assign(field, { name }));
    if (!field.nullable && field.kind !== "many") required.add(field);
  };
  const addResource = () => {
    const name = free(model);
    if (name) model.push({ name, fields: [] });
  };
  const addAttribute = (owner) =>
    add(owner, { kind: pick(Object.keys(kinds)), nullable: pick([true, false]), indexed: pick([true, false]) });
  const steps = [
    addResource,
    addAttribute,
    addAttribute,
    (owner) => {
      const target = pick(model);
      add(owner, { kind: "key", target, nullable: !oldNames.has(target) || pick([true, false]) });
    },
    (owner) => {
      const target = pick<any>(model);
      // Two that lead to each other would be the sides of one relationship.
      const isTaken = target.fields.some((field) => field.kind === "many" && field.target === owner);
      if (!isTaken) add(owner, { kind: "many", target, ordered: pick([true, false]) });
    },
    (owner) => Object.assign(owner, { name: free(model) ?? owner.name }),
    (owner) => swap(owner, pick(model)),
    (owner, field) => field && Object.assign(field, { name: free(owner.fields) ?? field.name }),
    (owner, field) => field && swap(field, pick(owner.fields)),
    (owner, field) => field && retire(owner.fields.splice(owner.fields.indexOf(field), 1)[0].name),
    (owner) => {
      if (model.length < 3) return;
      retire(model.splice(model.indexOf(owner), 1)[0].name);
      for (const each of model)
        each.fields = each.fields.filter(({ target, name }) => target !== owner || retire(name));
    },
    (_, field) => {
      if (!field || field.kind === "many" || (field.target && !oldNames.has(field.target))) return;
      field.nullable = !field.nullable;
      required.add(field);
    },
    (_, field) => field && Object.assign(field, { indexed: !field.indexed, cascades: !field.cascades }),
    (_, field) =>
      field &&
      Object.assign(field, {
        kind: (field.isWidened ? undefined : pick(kinds[field.kind]?.widens ?? [])) ?? field.kind,
        isWidened: true,
      }),
    (owner) => {
      const pair = owner.fields.filter(({ kind }) => kind !== "many" && kind !== "json").slice(-2);
      owner.pair = pair.length === 2 ? pair : undefined;
    },
  ];
  const isFirst = model.length === 0;
  if (isFirst) for (let at = 0; at < 3; at++) addResource();
  for (let at = 0; at < count; at++) {
    const owner = pick<any>(model);
    const step: any = pick(isFirst ? steps.slice(1, 5) : steps);
    if (step.length === 1) step(owner);
    else step(owner, pick(owner.fields));
  }
  const [flags, filled] = [[] as string[], new Map()];
  for (const owner of model.filter((each) => oldNames.has(each))) {
    if (oldNames.get(owner) !== owner.name) flags.push("--rename", `${oldNames.get(owner)}=${owner.name}`);
    for (const field of owner.fields) {
      const old = oldNames.get(field) as string | undefined;
      if (old && old.split(".")[1] !== field.name) flags.push("--rename", `${old}=${field.name}`);
      if (!required.has(field) || field.nullable) continue;
      filled.set(field, sampleOf(field, 1));
      flags.push("--fill", `${owner.name}.${field.name}=${filled.get(field)}`);
    }
  }
  return { flags: told.isLossy ? [...flags, "--accept-data-loss"] : flags, filled };
}
