import type { ReactNode } from "react";

type Language = "ts" | "json" | "sql";

const STRING = String.raw`"(?:[^"\\\n]|\\.)*"`;

/** Each group's name is the class of what it finds. */
const grammars: Record<Language, RegExp> = {
  ts: new RegExp(
    [
      `(?<string>${STRING}|\`[^\`]*\`)`,
      String.raw`(?<key>\w+(?=\??:))`,
      String.raw`(?<keyword>\b(?:import|from|type|const|await|new)\b)`,
      String.raw`(?<literal>\b(?:true|false|null|\d[\d.]*)\b)`,
      String.raw`(?<name>\b(?:string|number|boolean|bigint|[A-Z]\w*)\b|\w+(?=[(<]))`,
      String.raw`\w+`,
    ].join("|"),
    "g",
  ),
  json: new RegExp(String.raw`(?<key>${STRING}(?=:))|(?<string>${STRING})|(?<literal>[\w.+-]+)`, "g"),
  sql: /(?<key>"[^"]*")|(?<string>'[^']*')|(?<keyword>\b[A-Z_]{2,}\b)|(?<literal>[?$]\d*)/g,
};

function highlight(text: string, language: Language): ReactNode[] {
  const parts: ReactNode[] = [];
  let end = 0;
  for (const { 0: token, index, groups = {} } of text.matchAll(grammars[language])) {
    const kind = Object.keys(groups).find((name) => groups[name] !== undefined);
    if (!kind) continue;
    parts.push(
      text.slice(end, index),
      <span key={index} className={`token-${kind}`}>
        {token}
      </span>,
    );
    end = index + token.length;
  }
  return [...parts, text.slice(end)];
}

export function Code({ text, language }: { text: string; language: Language }): ReactNode {
  const lines = text.split(/(?<=\n)/).map((line, at) => {
    // A line that wraps goes on under its own indentation, so that nesting can still be read on a phone.
    const hang = line.search(/[^ ]|$/) + 2;
    return (
      // biome-ignore lint/suspicious/noArrayIndexKey: a line is known by its number.
      <span key={at} className="line" style={{ paddingLeft: `${hang}ch`, textIndent: `${-hang}ch` }}>
        {highlight(line, language)}
      </span>
    );
  });
  return (
    <pre className="code">
      <code>{lines}</code>
    </pre>
  );
}
