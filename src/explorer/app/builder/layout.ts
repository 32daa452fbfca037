import { linksOf, type Types } from "../query/model.ts";

/** A type's box, by its centre. */
export interface Box {
  type: string;
  x: number;
  y: number;
  width: number;
}

/** A relationship with its inverse. `from` holds the key, so it is the "many" end. */
export interface Edge {
  from: string;
  to: string;
  /** Both directions, as `type.relationship`. */
  names: string[];
  manyToMany: boolean;
}

export const BOX_HEIGHT = 26;
/** In the units of the drawing. A letter is that of a fixed-width font of size 11.5. */
const [ROW, GAP, MARGIN, LETTER, PADDING] = [36, 30, 14, 6.9, 14];

function edgesOf(types: Types): Edge[] {
  const edges = new Map<string, Edge>();
  for (const type of Object.keys(types)) {
    for (const [name, link] of Object.entries(linksOf(types, type)).filter(([, each]) => each.type in types)) {
      const isBranch = types[link.type]?.relationships[link.inverse ?? ""]?.types;
      const names = [
        `${type}.${name}`,
        ...(link.inverse ? [`${link.type}.${link.inverse}${isBranch ? `:${type}` : ""}`] : []),
      ].sort();
      const [from, to] = link.kind === "hasMany" || link.kind === "hasOne" ? [link.type, type] : [type, link.type];
      if (!edges.has(`${names}`)) edges.set(`${names}`, { from, to, names, manyToMany: link.kind === "manyToMany" });
    }
  }
  return [...edges.values()];
}

/** Columns from right to left: each type stands one column beyond the furthest type that refers to it. */
function columnsOf(names: string[], edges: Edge[]): string[][] {
  const known = new Map<string, number>();
  function depth(type: string): number {
    if (known.has(type)) return known.get(type) as number;
    // A key that leads back here adds no column.
    known.set(type, -1);
    known.set(type, Math.max(0, ...edges.flatMap(({ from, to }) => (to === type ? [1 + depth(from)] : []))));
    return known.get(type) as number;
  }
  const depths = Map.groupBy(names, depth);
  return [...depths].sort(([a], [b]) => a - b).map(([, column]) => column);
}

/** Places every type level with those that refer to it, as far as room allows, which keeps lines from crossing. */
export function layOut(types: Types): { boxes: Box[]; edges: Edge[]; width: number; height: number } {
  const edges = edgesOf(types);
  const columns = columnsOf(Object.keys(types), edges);
  const rows = Math.max(...columns.map((column) => column.length));
  const widths = columns.map((column) => Math.max(...column.map((type) => type.length)) * LETTER + PADDING);
  const width = widths.reduce((sum, each) => sum + each + GAP, MARGIN - GAP);
  const boxes: Box[] = [];
  let right = width;
  for (const [at, column] of columns.entries()) {
    const level = (type: string): number => {
      const near = boxes.filter((box) => edges.some(({ from, to }) => from === box.type && to === type));
      return near.length > 0 ? near.reduce((sum, { y }) => sum + y / ROW - 0.5, 0) / near.length : (rows - 1) / 2;
    };
    const wanted = column.map((type) => ({ type, row: level(type) })).sort((a, b) => a.row - b.row);
    const size = widths[at] as number;
    let free = 0;
    for (const [index, { type, row }] of wanted.entries()) {
      // Those that want the same place spread out around it.
      const rivals = wanted.filter((other) => other.row === row);
      const offset = (rivals.findIndex((other) => other.type === type) - (rivals.length - 1) / 2) * 2;
      const place = Math.min(Math.max(row + offset, free), rows - (wanted.length - index));
      boxes.push({ type, x: right - size / 2, y: (place + 0.5) * ROW, width: size });
      free = place + 1;
    }
    right -= size + GAP;
  }
  return { boxes, edges, width, height: rows * ROW };
}
