import { declaredIn } from "../../store/prisma/schema-text.ts";
import type { HiddenField } from "./datamodel.ts";

export interface Block {
  readonly isView: boolean;
  /** Each field, with why Prisma's client would lack it. */
  readonly fields: readonly HiddenField[];
}

function fieldIn(line: string): HiddenField[] {
  const [, name, type] = /^\s*([^\s@]+)\s+(\S+)/.exec(line) ?? [];
  if (!name || !type) return [];
  const reason = type.startsWith("Unsupported(") ? "Prisma does not support its type" : "it has @ignore";
  return [{ name, reason, isNeeded: !/[?\]]$/.test(type) && !/@(default|relation)\b/.test(line) }];
}

/**
 * The models and views in the text of a valid schema, by name. Prisma's parser does not tell the two apart, and says
 * nothing of what is ignored or unsupported.
 */
export function outline(text: string): Map<string, Block> {
  return new Map(
    Array.from(declaredIn(text), ([name, { isView, lines }]) => [name, { isView, fields: lines.flatMap(fieldIn) }]),
  );
}
