import { mkdirSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { LOCK, type Migration, SCRIPT, SNAPSHOT, SNAPSHOT_FORMAT } from "../../migrate/folder.ts";
import { CommandError } from "../command-error.ts";
import type { Snapshot, Source } from "./source.ts";

type Place = Pick<Source, "provider" | "state" | "folder" | "migrations">;

const stampOf = (time: number): string => new Date(time).toISOString().replace(/\D/g, "").slice(0, 14);

/** A name that sorts after every other, whatever the clock says. */
function folderName(title: string, last = ""): string {
  const words = title.trim().replace(/[\s-]+/g, "_");
  if (!/^[\p{L}\p{N}_]{1,100}$/u.test(words))
    throw new CommandError(
      `Name the migration with up to 100 letters, digits and underscores, such as add_stars, and not "${title}".`,
    );
  const previous = Date.parse(last.replace(/^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d).*/, "$1-$2-$3T$4:$5:$6Z"));
  const name = `${stampOf(/^\d{14}/.test(last) && previous + 1000 > Date.now() ? previous + 1000 : Date.now())}_${words}`;
  if (name > last) return name;
  throw new CommandError(`Migrations run in the order of their names, and ${name} would come before ${last}.`);
}

function snapshotOf({ state, migrations }: Place, isAdopted?: true): Snapshot {
  return {
    format: SNAPSHOT_FORMAT,
    after: migrations.findLast(({ snapshot }) => snapshot)?.name ?? null,
    isAdopted,
    ...state,
  };
}

/** A column is one line, so that a review shows what has changed. */
const textOf = (snapshot: Snapshot): string =>
  `${JSON.stringify(snapshot, null, 2).replace(/^ {8}\{\n.*?^ {8}\}/gms, (column) => `        ${JSON.stringify(JSON.parse(column))}`)}\n`;

function writeLock({ folder, provider }: Place): void {
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, LOCK), `provider = "${provider}"\n`);
}

/** Adds a migration to the folder, whole or not at all. */
export function writeMigration(place: Place, title: string, script: string): Migration<Snapshot> {
  const [name, snapshot] = [folderName(title, place.migrations.at(-1)?.name), snapshotOf(place)];
  const draft = join(place.folder, `.${name}`);
  writeLock(place);
  mkdirSync(draft, { recursive: true });
  writeFileSync(join(draft, SCRIPT), script);
  writeFileSync(join(draft, SNAPSHOT), textOf(snapshot));
  renameSync(draft, join(place.folder, name));
  return { name, script, snapshot };
}

/** Says of a migration that another tool wrote that it leads to the present state. */
export function addSnapshot(place: Place, { name }: Migration): void {
  writeLock(place);
  writeFileSync(join(place.folder, name, SNAPSHOT), textOf(snapshotOf(place, true)));
}
