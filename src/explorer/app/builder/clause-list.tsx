import { type ReactNode, useRef } from "react";
import { flushSync } from "react-dom";
import { Icon, IconButton } from "../frame/icon.tsx";

interface Props<Item> {
  title: string;
  /** What one item is called. */
  noun: string;
  hint: string;
  items: Item[];
  /** What the "Add" button adds. */
  next: Item;
  onChange(items: Item[], control?: string): void;
  children(item: Item, label: string, replace: (item: Item, control?: string) => void): ReactNode;
}

/** Rows that can be added and removed, with the focus following. */
export function ClauseList<Item>({ title, noun, hint, items, next, onChange, children }: Props<Item>): ReactNode {
  const section = useRef<HTMLElement>(null);

  function changeAndFocus(changed: Item[], selector: string): void {
    flushSync(() => onChange(changed));
    section.current?.querySelector<HTMLElement>(selector)?.focus();
  }

  return (
    <section ref={section} aria-label={title}>
      <header>
        <h2>{title}</h2>
        <span className="hint">{hint}</span>
        <button
          type="button"
          className="button small"
          onClick={() => changeAndFocus([...items, next], ".clause:last-child select")}
        >
          <Icon name="plus" /> Add {noun.toLowerCase()}
        </button>
      </header>
      {items.map((item, at) => {
        const label = `${noun} ${at + 1}`;
        return (
          <div key={label} className="clause">
            <div>{children(item, label, (changed, control) => onChange(items.with(at, changed), control))}</div>
            <IconButton
              name="close"
              label={`Remove ${label.toLowerCase()}`}
              onClick={() => changeAndFocus(items.toSpliced(at, 1), "header button")}
            />
          </div>
        );
      })}
    </section>
  );
}
