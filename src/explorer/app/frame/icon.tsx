import type { ReactNode } from "react";

const paths = {
  plus: "M8 3v10M3 8h10",
  close: "M4 4l8 8M12 4l-8 8",
  left: "M10 3.5L5.5 8l4.5 4.5",
  right: "M6 3.5L10.5 8 6 12.5",
  edit: "M3 13l.7-3L11 2.7 13.3 5 6 12.3zM9.5 4.2l2.3 2.3",
  trash: "M3 4.5h10M6.5 4.5v-2h3v2M4.5 4.5l.5 9h6l.5-9",
  lock: "M4 7.5h8v6H4zM5.5 7.5V5a2.5 2.5 0 015 0v2.5",
  copy: "M6 6h7.5v7.5H6zM3.5 10h-1V2.5H10v1",
  check: "M3 8.5l3.5 3.5L13 4.5",
  again: "M13 8a5 5 0 11-1.7-3.7M12 2v3H9",
};

export function Icon({ name }: { name: keyof typeof paths }): ReactNode {
  return (
    <svg className="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={paths[name]} />
    </svg>
  );
}

interface Props {
  name: keyof typeof paths;
  label: string;
  onClick(): void;
  disabled?: boolean;
}

/** It stays focusable while disabled, so that paging to the end does not drop the keyboard's place. */
export function IconButton({ name, label, onClick, disabled }: Props): ReactNode {
  return (
    <button
      type="button"
      className="icon-button"
      aria-label={label}
      title={label}
      aria-disabled={disabled}
      onClick={disabled ? undefined : () => onClick()}
    >
      <Icon name={name} />
    </button>
  );
}
