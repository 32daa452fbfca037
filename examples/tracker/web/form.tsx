import { type ReactNode, useActionState } from "react";

interface Props {
  button: string;
  send(field: (name: string) => string): Promise<unknown>;
  children?: ReactNode;
}

/** A form that shows the server's message if it fails. The API does all the checking. */
export function Form({ button, send, children }: Props): ReactNode {
  const [message, action] = useActionState(
    (_: string, data: FormData) =>
      send((name) => String(data.get(name))).then(
        () => "",
        (error: Error) => error.message,
      ),
    "",
  );
  return (
    <form action={action} aria-label={button}>
      {children}
      <button type="submit">{button}</button>
      {message && <p role="alert">{message}</p>}
    </form>
  );
}

export const Input = ({ name, type }: { name: string; type?: string }): ReactNode => (
  <input name={name} type={type} aria-label={name} placeholder={name} />
);
