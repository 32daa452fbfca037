import { jsonapi } from "elysia-jsonapi";
import * as fc from "fast-check";
import { dbOn, hidingSecrets, ref, tracker } from "../keys/tracker.ts";

// Random records of the tracker. Which ones exist and which are secret is fixed, so that queries and writes can name them.

const pick = fc.constantFrom;
const numbered = (count: number) => Array.from({ length: count }, (_, at) => String(at + 1));
const exactly = (count: number, arbitrary) => fc.array<any>(arbitrary, { minLength: count, maxLength: count });

export const plain = (model, requiredKeys?): fc.Arbitrary<any> =>
  fc.record(model, { noNullPrototype: true, ...(requiredKeys && { requiredKeys }) });

export const orgOf = (project: string) => (project === "3" ? "2" : "1");

export const ids = {
  org: numbered(2),
  project: numbered(5),
  milestone: numbered(5).flatMap((project) => [1, 2].map((number) => `${orgOf(project)}_${project}_${number}`)),
  issue: numbered(8),
  // "1" is also the id of an issue and of a project.
  label: ["1", "a", "B", "é/_", "hush", "2"],
  comment: numbered(12),
  like: numbered(12),
  cover: numbered(5),
};

const secret = { project: ["4", "5"], issue: ["2", "5", "8"], label: ["hush", "2"] };
const isSecret = (type: string, id: string): boolean => secret[type].includes(id);

const words = ["a", "A", "b", "web", "é"];
export const word = pick(...words);
export const time = pick(null, new Date(0), new Date(1_700_000_000_123));
export const labelList = fc.shuffledSubarray(ids.label);

const refsTo = (types: string[], among = ids as object) =>
  types.flatMap((type) => among[type].map((id) => ref(type, id)));
const targets = { subject: ["issue", "project"], liked: ["issue", "project", "label"], of: ["issue", "label"] };
export const target = (name: string) => pick(...refsTo(targets[name]));

export const dataset = plain({
  slugs: fc.shuffledSubarray(words, { minLength: 3, maxLength: 3 }),
  secretSlugs: fc.shuffledSubarray(["0", "c", "z"], { minLength: 2, maxLength: 2 }),
  dues: exactly(5, time),
  milestones: exactly(10, word),
  issues: exactly(
    8,
    plain({ title: word, project: pick(...ids.project), number: pick(null, 1, 2), labels: labelList }),
  ),
  comments: exactly(12, plain({ text: word, subject: target("subject") })),
  likes: fc.uniqueArray(
    plain({ by: pick("a", "b"), stars: fc.nat(2), liked: fc.option(target("liked"), { freq: 6 }) }),
    { minLength: 12, maxLength: 12, selector: ({ by, liked }) => JSON.stringify([by, liked]) },
  ),
  covers: fc.shuffledSubarray(refsTo(targets.of), { minLength: 5, maxLength: 5 }),
});

/** The keys of an issue, which share the columns of the org and of the project. */
export const placed = (project: string, number: number | null) => ({
  org: orgOf(project),
  project,
  milestone: number && `${orgOf(project)}_${project}_${number}`,
});

/** Writes a dataset into an empty store, and returns an API over it. */
export async function fill(store, { slugs, secretSlugs, dues, milestones, issues, comments, likes, covers }) {
  const lists = {
    org: [{ name: "b" }, { name: "a" }],
    project: [...slugs, ...secretSlugs].map((slug, at) => {
      const id = ids.project[at];
      return { org: orgOf(id), slug, dueAt: dues[at], secret: isSecret("project", id) };
    }),
    milestone: milestones.map((title, at) => {
      const [org, project, number] = ids.milestone[at].split("_");
      return { org, project, number: Number(number), title };
    }),
    label: ids.label.map((id) => ({ id, secret: isSecret("label", id) })),
    issue: issues.map(({ project, number, ...rest }, at) => ({
      ...rest,
      ...placed(project, number),
      secret: isSecret("issue", ids.issue[at]),
    })),
    comment: comments,
    like: likes,
    cover: covers.map((of) => ({ of })),
  };
  await dbOn(store).$transaction(async (db) => {
    for (const [type, list] of Object.entries(lists)) await db[type].createMany(list, { select: {} });
  });
  return jsonapi(tracker, { store, defaultAccess: "allow" }) as any;
}

/** A milestone's id tells its project, so it is hidden with it. */
export const guard = (api) => hidingSecrets(api).policy("milestone", { read: { project: { secret: false } } });

/** Puts the next one in the place of each hidden target, which keeps unique keys unique. */
const rotated = (cycle: unknown[]) => (own) => {
  const at = cycle.findIndex((each) => Bun.deepEquals(each, own));
  return at < 0 ? own : cycle[(at + 1) % cycle.length];
};

/** A copy of `data` in which everything that `guard` hides is another, or is taken from `other`. */
export function withOtherSecrets(data, other) {
  const hidden = (name: string) => refsTo(targets[name], secret);
  const issues = data.issues.map((issue, at) => {
    const donor = other.issues[at];
    if (isSecret("issue", ids.issue[at])) return donor;
    const labels = issue.labels.filter((id) => !isSecret("label", id));
    for (const [place, id] of donor.labels.entries()) if (isSecret("label", id)) labels.splice(place, 0, id);
    const moved = isSecret("project", issue.project) && {
      project: rotated(secret.project)(issue.project),
      number: donor.number,
    };
    return { ...issue, labels, ...moved };
  });
  return {
    ...data,
    secretSlugs: other.secretSlugs,
    dues: [...data.dues.slice(0, 3), ...other.dues.slice(3)],
    milestones: [...data.milestones.slice(0, 6), ...other.milestones.slice(6)],
    issues,
    comments: data.comments.map((each) => ({ ...each, subject: rotated(hidden("subject"))(each.subject) })),
    // A hidden target looks like none.
    likes: data.likes.map((each) => ({ ...each, liked: rotated([null, ...hidden("liked")])(each.liked) })),
    covers: data.covers.map(rotated(hidden("of"))),
  };
}
