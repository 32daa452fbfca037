import { type ReactNode, useEffect, useState } from "react";
import { IconButton } from "./icon.tsx";

export function CopyButton({ label, text }: { label: string; text: string }): ReactNode {
  const [outcome, setOutcome] = useState<"Copied" | "Could not copy">();
  useEffect(() => {
    const timer = outcome && setTimeout(() => setOutcome(undefined), 1500);
    return () => clearTimeout(timer);
  }, [outcome]);

  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(text);
      setOutcome("Copied");
    } catch {
      setOutcome("Could not copy");
    }
  }

  return (
    <span className="copy">
      <span aria-live="polite">{outcome}</span>
      <IconButton name={outcome === "Copied" ? "check" : "copy"} label={label} onClick={copy} />
    </span>
  );
}

interface Props {
  id: string;
  title: string;
  hint?: ReactNode;
  tools?: ReactNode;
  footer?: ReactNode;
  busy?: boolean;
  children: ReactNode;
}

export function Panel({ id, title, hint, tools, footer, busy, children }: Props): ReactNode {
  return (
    <section id={id} className="panel" aria-labelledby={`${id}-title`} aria-busy={busy} tabIndex={-1}>
      <header>
        <h2 id={`${id}-title`}>{title}</h2>
        <span className="hint">{hint}</span>
        {tools}
      </header>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, and Safari would not let the keyboard reach it. */}
      <div className="panel-body" tabIndex={0}>
        {children}
      </div>
      {footer && <footer>{footer}</footer>}
    </section>
  );
}
