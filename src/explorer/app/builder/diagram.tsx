import type { ReactNode } from "react";
import { useExplorer } from "../frame/context.ts";
import { startingQuery, type Types } from "../query/model.ts";
import { linksUsed } from "../query/paths.ts";
import { BOX_HEIGHT, type Box, layOut } from "./layout.ts";

/** The fork that marks a "many" end, opening towards the box at `x`. */
const fork = (x: number, y: number, away: number): string => `M${x} ${y - 4}l${away * 7} 4l${-away * 7} 4`;

function lineBetween(from: Box, to: Box, manyToMany: boolean): string {
  const [start, y] = [from.x - from.width / 2, from.y];
  if (from === to) return `M${start} ${from.y - 6}h-5c-10 0 -10 12 0 12h5${fork(start, from.y + 6, -1)}`;
  const end = to.x + to.width / 2;
  const middle = (start + end) / 2;
  const curve = `M${start} ${y}h-6C${middle - 3} ${y} ${middle + 3} ${to.y} ${end + 4} ${to.y}H${end}`;
  return curve + fork(start, y, -1) + (manyToMany ? fork(end, to.y, 1) : "");
}

export function Diagram({ drawn }: { drawn: Types }): ReactNode {
  const { types, query, go } = useExplorer();
  const { boxes, edges, width, height } = layOut(drawn);
  const used = linksUsed(types, query);
  const isUsed = (names: string[]): boolean => used.some(({ owner, name }) => names.includes(`${owner}.${name}`));
  const boxOf = (type: string) => boxes.find((box) => box.type === type) as Box;
  const percent = (part: number, whole: number): string => `${(part / whole) * 100}%`;
  return (
    <>
      <div className="diagram" style={{ maxWidth: Math.min(460, width * 1.1) }}>
        <svg viewBox={`0 0 ${width} ${height}`} aria-hidden="true">
          {/* The lines in use come last, so that they are drawn over the others. */}
          {edges
            .toSorted((a, b) => Number(isUsed(a.names)) - Number(isUsed(b.names)))
            .map(({ from, to, names, manyToMany }) => (
              <path
                key={`${names}`}
                className={isUsed(names) ? "used" : undefined}
                d={lineBetween(boxOf(from), boxOf(to), manyToMany)}
              >
                <title>{names.join(" ↔ ")}</title>
              </path>
            ))}
        </svg>
        {boxes
          .toSorted((a, b) => a.x - b.x || a.y - b.y)
          .map(({ type, x, y, width: size }) => {
            return (
              <button
                key={type}
                type="button"
                aria-pressed={type === query.type}
                className={used.some(({ target }) => target === type) ? "used" : undefined}
                style={{
                  left: percent(x - size / 2, width),
                  top: percent(y - BOX_HEIGHT / 2, height),
                  width: percent(size, width),
                  height: percent(BOX_HEIGHT, height),
                  fontSize: `${1150 / width}cqw`,
                }}
                onClick={() => type !== query.type && go({ query: startingQuery(types, type) })}
              >
                {type}
              </button>
            );
          })}
      </div>
      <p className="legend">
        <span>
          <svg className="icon" viewBox="0 0 16 16" aria-hidden="true">
            <path d={`M0 8h15${fork(15, 8, -1)}`} />
          </svg>
          to-many
        </span>
        <span>
          <i /> in this query
        </span>
      </p>
    </>
  );
}
