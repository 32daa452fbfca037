import { type ReactNode, useEffect, useRef } from "react";
import { IconButton } from "./icon.tsx";

interface Props {
  title: string;
  hint?: string;
  status?: ReactNode;
  submit: string;
  isDangerous?: boolean;
  /** Whether the fields are there, to take the focus. */
  isReady: boolean;
  isBusy?: boolean;
  onSubmit(close: () => void): void;
  onClose(): void;
  children: ReactNode;
}

/** A modal form. */
export function Dialog(props: Props): ReactNode {
  const { title, hint, status, submit, isDangerous, isReady, isBusy, onSubmit, onClose, children } = props;
  const dialog = useRef<HTMLDialogElement>(null);
  const close = (): void => dialog.current?.close();
  useEffect(() => dialog.current?.showModal(), []);
  useEffect(() => {
    if (isReady) dialog.current?.querySelector<HTMLElement>(".field :is(input, select, textarea), .cancel")?.focus();
  }, [isReady]);
  return (
    <dialog ref={dialog} aria-labelledby="dialog-title" onClose={onClose}>
      <form
        noValidate
        onSubmit={(event) => {
          event.preventDefault();
          if (isReady && !isBusy) onSubmit(close);
        }}
      >
        <header>
          <h2 id="dialog-title">{title}</h2>
          <span className="hint">{hint}</span>
          <IconButton name="close" label="Close" onClick={close} />
        </header>
        {children}
        <footer>
          <span className="hint" role="status">
            {status}
          </span>
          <button type="button" className="button cancel" onClick={close}>
            Cancel
          </button>
          <button
            type="submit"
            className={`button ${isDangerous ? "danger" : "primary"}`}
            aria-disabled={isBusy || !isReady}
          >
            {submit}
          </button>
        </footer>
      </form>
    </dialog>
  );
}

export const focusInDialog = (selector: string): void =>
  document.querySelector<HTMLElement>(`dialog[open] ${selector}`)?.focus();
